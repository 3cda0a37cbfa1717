// "subsets": a projected count by a sweep. The states and steps of the sweep are an automaton that reads the shown
// options. Hidden ones make it nondeterministic, so the count runs over the sets of states that a reading can reach.
#include <deque>
#include <map>

#include "core/interner.hpp"
#include "steps/adder.hpp"
#include "steps/choices.hpp"
#include "tables/tables.hpp"

namespace xsat {
namespace {

// One step of the automaton.
struct Layer {
    explicit Layer(Budget& budget) : moves(budget), classes(budget) {}

    struct Move {
        std::uint32_t from, label, to;
    };

    std::vector<Natural> weights;  // per label
    Buffer<Move> moves;
    std::size_t size = 0, states = 0;  // how many moves, and states before them
    Interner classes;  // of those states, alike if their moves are: each lists label << 32 | the next class
};

class Subsets : public Tables {
public:
    explicit Subsets(std::shared_ptr<const Schedule> schedule)
        : Tables(*schedule, 1),
          schedule_(std::move(schedule)),
          words_(std::max(1, (schedule_->slots + 63) / 64)),
          states_(budget_),
          sets_(budget_),
          next_sets_(budget_),
          charged_(budget_),
          next_charged_(budget_) {
        scratch_.emplace_back(budget_);
        states_.keys.fill_zero(words_), states_.size = !problem_.is_refuted;
    }

    bool go_on(Work allowance) override {
        const std::size_t length = schedule_->steps.size() - 1;
        for (Work limit = spent + allowance; spent < limit;) {
            Work before = spent;
            if (layers_.size() < length && states_.size)
                add_layer(schedule_->steps[layers_.size() + 1]);
            else if (!states_.size || read_ == length)
                return leaves = 1, result = states_.size ? values_[0] : 0, true;
            else if (merged_ < length)
                merge_alike(layers_[length - ++merged_]);
            else
                read_next_set();
            pulse_.beat(spent - before);
        }
        return false;
    }

    // The sets that are still to come cannot be foreseen.
    Work remaining() override {
        return 3 * schedule_->work(growth, layers_.size() + 1) +
               spent * std::min(30.0, 4 * (1 - progress()) / (progress() + 1e-9));
    }
    double progress() const override { return double(read_) / double(schedule_->steps.size()); }

private:
    void add_layer(const Step& step) {
        Transition transition(*schedule_, step, words_);
        double done = 0;
        StepContext context{key_loops(job_.instructions), team_, budget_, nullptr, scratch_, pulse_, HUGE_VAL, done};
        Table next(budget_);
        Adder adder(transition, context, next, states_.size, 0, 1);
        Layer& layer = layers_.emplace_back(budget_);
        for (std::size_t pattern :
             patterns_in(states_.all_keys(words_), words_, slack_bits(*schedule_, step), pulse_)) {
            std::map<int, std::uint32_t> labels;
            for_each_choice(*schedule_, transition, algebra_, {pattern}, [&](Row row, int option) {
                auto [entry, is_new] =
                    labels.emplace(option >= 0 && problem_.is_shown(option) ? option : -1, layer.weights.size());
                if (is_new) layer.weights.push_back(row.factor);
                for (std::size_t base = 0; base < states_.size; base += Adder::block) {
                    auto targets =
                        adder.locate(row, &states_.keys[base * words_], std::min(Adder::block, states_.size - base));
                    layer.moves.reserve(layer.size + targets.size());
                    for (auto target : targets)
                        layer.moves[layer.size++] = {std::uint32_t(base + target.source), entry->second, target.entry};
                    context.account(1);
                }
            });
        }
        layer.states = states_.size;
        std::swap(states_, next);
        spent += 1000 + context.spent, nodes += states_.size;
        if (states_.size > largest_ && step.width > 6)
            growth = std::min(1.2, std::log2(double(largest_ = states_.size)) / step.width);
    }

    // From the last layer back. Class 0 has no move, so it is dead, but for the final state, which is class 1.
    void merge_alike(Layer& layer) {
        std::vector<std::size_t> starts(layer.states + 2);
        std::span<Layer::Move> moves(layer.moves.data(), layer.size);
        for (auto move : moves) starts[move.from + 2] += class_of_[move.to] != 0;
        std::partial_sum(starts.begin(), starts.end(), starts.begin());
        Buffer<Word> sorted(budget_);
        sorted.reserve(starts.back());
        for (auto [from, label, to] : moves)
            if (class_of_[to]) sorted[starts[from + 1]++] = Word(label) << 32 | class_of_[to];
        layer.moves = Buffer<Layer::Move>(budget_);
        layer.classes.number_of({});
        class_of_.resize(layer.states);
        for (std::size_t state = 0; state < layer.states; ++state) {
            Word *begin = sorted.data() + starts[state], *end = sorted.data() + starts[state + 1];
            std::sort(begin, end);
            class_of_[state] = layer.classes.number_of({begin, std::unique(begin, end)});
            pulse_.beat(40);
        }
        spent += 100 + 10.0 * double(layer.size) + 30.0 * double(layer.states);
        if (merged_ < layers_.size()) return;
        Word first[] = {Word(1) << class_of_[0]};
        sets_.number_of(first);
        values_.assign(1, 1);
    }

    // A set is a bitset of classes, or where that is longer, a list of them that ends with 0.
    template <class Visit>
    static void for_each_member(Limbs set, Visit visit) {
        if (set.back()) return for_each_bit(set.data(), int(set.size()), visit);
        for (Word member : set.first(set.size() - 1)) visit(int(member));
    }

    void read_next_set() {
        Layer& layer = layers_[read_];
        assert(merged_ == layers_.size() && next_ < sets_.size() && sets_.size() == values_.size());
        std::size_t size = (read_ + 1 < layers_.size() ? layers_[read_ + 1].classes.size() : 2) / 64 + 1;
        reached_.resize(std::max(reached_.size(), size * layer.weights.size())),
            members_.resize(std::max(members_.size(), layer.weights.size()));
        for_each_member(sets_[next_], [&](int member) {
            for (Word move : layer.classes[member]) {
                Word* bits = &reached_[(move >> 32) * size];
                if (!has(bits, int(move)))
                    set_bit(bits, int(move)), members_[move >> 32].push_back(std::uint32_t(move));
            }
            spent += 2 + 3.0 * double(layer.classes[member].size());
        });
        for (std::size_t label = 0; label < layer.weights.size(); ++label) {
            std::vector<Word>& members = members_[label];
            if (members.empty()) continue;
            Word* bits = &reached_[label * size];
            bool is_sparse = members.size() + 1 < size;
            if (is_sparse) std::ranges::sort(members), members.push_back(0);
            std::size_t set = next_sets_.number_of(is_sparse ? Limbs(members) : trimmed({bits, size}));
            if (set == next_values_.size())
                next_values_.emplace_back(), next_charged_.add(sizeof(Natural) + values_[next_].heap_bytes());
            algebra_.add_product(next_values_[set], values_[next_], layer.weights[label]);
            for (Word member : members) bits[member / 64] = 0;
            spent += 80 + 2.0 * double(members.size()), ++nodes;
            members.clear();
        }
        if (++next_ < sets_.size()) return;
        std::swap(sets_, next_sets_), std::swap(values_, next_values_);
        next_values_.clear(), charged_ = std::exchange(next_charged_, Charge(budget_));
        next_sets_.clear(), layer.classes = Interner(budget_), next_ = 0, ++read_;
    }

    std::shared_ptr<const Schedule> schedule_;
    int words_;
    std::vector<Scratch> scratch_;
    Table states_;
    std::deque<Layer> layers_;
    std::vector<std::uint32_t> class_of_{1};  // of the states after the layer that is merged next
    Interner sets_, next_sets_;
    std::deque<Natural> values_, next_values_;
    Charge charged_, next_charged_;  // for those values
    std::size_t merged_ = 0, read_ = 0, next_ = 0, largest_ = 64;
    std::vector<Word> reached_;  // for each label, a bitset of classes; all 0 between sets
    std::vector<std::vector<Word>> members_;
};

}  // namespace

std::unique_ptr<Tables> make_subsets(std::shared_ptr<const Schedule> schedule) {
    return std::make_unique<Subsets>(std::move(schedule));
}

}  // namespace xsat
