// "search": depth first over components, with a cache and learned clauses. It takes any problem.
//
// A learned clause follows from the whole formula, so it can spoil the count of a component whose sibling has no
// model. Here no component is opened before the solver has found a model of all its siblings, so every count is fit
// for the cache. The model also makes the first branch free, and settles a component with only hidden variables.
#include <ranges>

#include "core/cache.hpp"
#include "learning/components.hpp"
#include "learning/guide.hpp"
#include "learning/solver.hpp"
#include "search/walker.hpp"

namespace xsat {
namespace {

// A component that is not in the cache, and where its key lies.
struct Pending {
    Component component;
    std::size_t key_begin, key_end;
};

struct Frame {
    Pending own;
    Literal first = -1;  // the decision that agrees with the model; none at the root
    int tried = 0, level = 0;
    int group = -1;  // the shortest one that holds the decision
    std::size_t pending_below = 0, keys_below = 0;
    Natural sum = 0, product = 0;
};

class SearchWalker : public Walker {
public:
    SearchWalker(const Job& job, const Algebra& algebra)
        : algebra_(algebra),
          constraints_(*job.problem),
          solver_(constraints_, job.budget->limit() / 8),
          components_(constraints_, solver_),
          cache_(*job.budget),
          keys_(*job.budget),
          priority_(constraints_.variables()) {
        solver_.is_refuted |= job.problem->is_refuted;
        for (int option : constraints_.option_of) weights_.push_back(option < 0 ? Natural(1) : algebra.weights[option]);
        solver_.steps += 20.0 * double(constraints_.literals.entries());
    }

    void start(const Cube& cube) override {
        cube_ = cube;
        pending_.clear(), keys_used_ = 0;
        frames_.assign(1, {{components_.whole(), 0, 0}, -1, 2});
        is_solving_ = false;
        if (enter(cube)) analyse(frames_[0], false);
    }

    bool resume(Work allowance) override {
        for (Work limit = solver_.steps + allowance / step_work; !frames_.empty(); spent = step_work * solver_.steps) {
            if (solver_.steps > limit) return false;
            Frame& frame = frames_.back();
            if (is_solving_) {
                take_answer(frame, solver_.solve(limit + 1));
            } else if (pending_.size() > frame.pending_below) {
                open_next();
            } else {
                algebra_.add_product(frame.sum, frame.product, 1);
                frame.tried < 2 ? branch(frame) : close();
            }
        }
        return true;
    }

    double progress() const override {
        double done = 0, size = 1;
        for (std::size_t depth = 1; depth < frames_.size() && size > 1e-30; ++depth) {
            if (!is_last_component(depth)) continue;
            done += (size /= 2) * (frames_[depth].tried - 1);
        }
        return std::max(done, 0.0);
    }

    void guide(const std::vector<int>& order) override {
        std::vector<int> sorted = order;
        std::ranges::sort(sorted);
        if (!std::ranges::equal(sorted, std::views::iota(0, constraints_.variables())))
            throw std::invalid_argument("an order does not suit its problem");
        priority_ = priorities(Decomposition(constraints_, order), order);
    }

    Remainder remainder() override {
        Remainder left;
        Spine spine(left, cube_, 1);
        for (std::size_t depth = 1; depth < frames_.size() && frames_[depth].first >= 0; ++depth) {
            const Frame& frame = frames_[depth];
            if (!is_last_component(depth)) break;
            spine.descend(frames_[depth - 1].product, constraints_.condition_for(frame.first ^ (frame.tried - 1)),
                          frame.tried == 2 ? &frame.sum : nullptr);
        }
        const int variable = frames_.size() > 1 ? frames_[1].first >> 1
                             : pending_.empty() ? -1
                                                : pick(components_.variables_of(pending_[0].component));
        spine.end(variable < 0 ? std::nullopt : std::optional(constraints_.condition_for(2 * variable)));
        return left;
    }

private:
    bool is_last_component(std::size_t depth) const {
        return frames_[depth].pending_below == frames_[depth - 1].pending_below;
    }

    bool enter(const Cube& cube) {
        solver_.backtrack(0);
        return !solver_.is_refuted && std::ranges::all_of(cube, [&](int condition) {
            const Literal literal = constraints_.literal_for(condition);
            return solver_.value(literal) ? solver_.value(literal) > 0 : solver_.assume(literal);
        });
    }

    // The shown variable to branch on, or -1.
    int pick(std::span<const int> variables) {
        int best = -1;
        double highest = -1;
        for (int variable : variables) {
            double score = components_.occurrence_score[variable] + solver_.activity(variable) + priority_[variable];
            if (constraints_.shown[variable] && (score > highest || (score == highest && variable < best)))
                best = variable, highest = score;
        }
        solver_.steps += 2.0 * double(variables.size());
        return best;
    }

    int shortest_group(int variable) {
        std::pair<std::size_t, int> best{-1, -1};
        for (Literal literal = 2 * variable; variable >= 0 && literal < 2 * variable + 2; ++literal)
            for (int group : solver_.groups_of(literal))
                if (constraints_.rules[group].kind == Rule::exact)
                    best = std::min(best, {components_.open_variables(group).size() - 1, group});
        return best.second;
    }

    void open_next() {
        assert(pending_.size() > frames_.back().pending_below && pending_.back().key_end <= keys_used_);
        Pending next = pending_.back();
        pending_.pop_back();
        // A group that has lost a literal is finished first: half-open groups would make few components alike.
        int group = frames_.back().group, variable = -1;
        if (group >= 0 && std::ranges::count(components_.constraints_of(next.component), group))
            variable = pick(components_.open_variables(group));
        if (variable < 0) variable = pick(components_.variables_of(next.component)), group = shortest_group(variable);
        Frame& frame = frames_.emplace_back(Frame{next, -1, 0, solver_.level(), group, pending_.size(), keys_used_});
        if (variable >= 0) return frame.first = 2 * variable + solver_.model[variable], branch(frame);
        frame.tried = 2, frame.product = 1;
        for (int hidden : components_.variables_of(next.component))
            algebra_.multiply(frame.product, weights_[2 * hidden + solver_.model[hidden]]);
    }

    void branch(Frame& frame) {
        solver_.backtrack(frame.level);
        solver_.tidy();
        bool has_model = frame.tried++ == 0;
        ++nodes;
        frame.product = 0;
        bool is_consistent = solver_.assume(frame.first ^ !has_model);
        assert(is_consistent || !has_model);
        is_consistent ? analyse(frame, has_model) : void(++leaves);
    }

    // Multiplies what is settled, free or cached into the frame's product, and queues the other components.
    void analyse(Frame& frame, bool has_model) {
        frame.product = 1;
        pending_.resize(frame.pending_below), keys_used_ = frame.keys_below, found_.clear(), unsolved_.clear();
        weigh(components_.split(frame.own.component, found_), frame.product);
        for (const Component& component : found_) {
            Limbs key = components_.key_of(component);
            if (auto known = cache_.find(key, hash_words(key))) {
                ++cache_hits, algebra_.multiply(frame.product, *known);
                continue;
            }
            keys_.reserve(keys_used_ + key.size());
            std::ranges::copy(key, &keys_[keys_used_]);
            pending_.push_back({component, keys_used_, keys_used_ + key.size()});
            keys_used_ += key.size();
            if (!has_model) std::ranges::copy(components_.variables_of(component), std::back_inserter(unsolved_));
        }
        // The largest is counted last, so that most of the work lies on the spine.
        if (auto own = std::span(pending_).subspan(frame.pending_below); own.size() > 1)
            std::swap(own[0], *std::ranges::max_element(own, {}, [](auto& each) { return each.component.size(); }));
        leaves += pending_.size() == frame.pending_below;
        if ((is_solving_ = !unsolved_.empty())) solver_.pose(unsolved_), assignments_ = solver_.assignments();
    }

    void weigh(std::span<const int> variables, Natural& product) {
        std::size_t doublings = 0;
        for (int variable : variables) {
            const Natural &positive = weights_[2 * variable], &negative = weights_[2 * variable + 1];
            if (int known = solver_.value(2 * variable); known || !constraints_.shown[variable]) {
                algebra_.multiply(product, known < 0 ? negative : positive);
            } else if (positive.is_one() && negative.is_one() && !algebra_.circuit) {
                ++doublings;
            } else {
                Natural either = positive;
                algebra_.add_product(either, negative, 1);
                algebra_.multiply(product, either);
            }
        }
        if (doublings) algebra_.multiply(product, Natural::power_of_two(doublings));
        solver_.steps += double(product.limbs().size());
    }

    void take_answer(Frame& frame, Solver::Answer answer) {
        if (answer == Solver::unknown) return solver_.tidy();
        is_solving_ = false;
        if (answer == Solver::unsatisfiable)
            frame.product = 0, pending_.resize(frame.pending_below), ++leaves;
        else if (solver_.assignments() > assignments_)  // what it found to follow may split the components further
            analyse(frame, false);
    }

    void close() {
        Frame frame = std::move(frames_.back());
        frames_.pop_back();
        if (frames_.empty()) return void(value = std::move(frame.sum));
        assert(!frame.sum.is_zero());
        solver_.backtrack(frame.level);
        Limbs key(&keys_[frame.own.key_begin], frame.own.key_end - frame.own.key_begin);
        cache_.store(key, hash_words(key), frame.sum);
        algebra_.multiply(frames_.back().product, frame.sum);
        solver_.steps += 100 + double(key.size() + frame.sum.limbs().size() * frames_.back().product.limbs().size());
    }

    const Algebra& algebra_;
    Constraints constraints_;
    Solver solver_;
    Components components_;
    Cache cache_;
    Buffer<Word> keys_;
    std::size_t keys_used_ = 0, assignments_ = 0;
    std::vector<float> priority_;
    std::vector<Natural> weights_;  // per literal
    Cube cube_;
    std::vector<Frame> frames_;
    std::vector<Pending> pending_;  // still to be multiplied into their frames
    std::vector<Component> found_;
    std::vector<int> unsolved_;
    bool is_solving_ = false;
};

const bool is_registered = register_walker<SearchWalker>("search");

}  // namespace
}  // namespace xsat
