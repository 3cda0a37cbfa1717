// "search": depth first over components, with a cache and learned clauses. It takes any problem.
//
// A learned clause follows from the whole formula, so it can spoil the count of a component whose sibling has no
// model. Here no component is opened before the solver has found a model of all its siblings, so every count is fit
// for the cache. The model also makes the first branch free, and settles a component with only hidden variables.
#include "core/cache.hpp"
#include "learning/brancher.hpp"
#include "learning/dangling.hpp"
#include "learning/factors.hpp"
#include "learning/guide.hpp"
#include "search/walker.hpp"

namespace xsat {
namespace {

struct Pending {
    Component component;
    Word hash;
};

struct Frame {
    Pending own;
    Literal first = -1;  // the decision that agrees with the model; none at the root
    int tried = 0, level = 0;
    int group = -1;  // the shortest one that holds the decision
    std::size_t trail_below = 0, pending_below = 0, keys_below = 0;
    Natural sum = 0, product = 0;
};

// All that depends on how the variables are numbered.
struct Layout {
    Layout(const Constraints& constraints, Solver& solver, const Guide& guide, Budget& budget)
        : components(constraints, solver, guide.layout, budget),
          dangling(constraints, components, solver.steps),
          cache(budget) {}

    Components components;
    Dangling dangling;
    Cache cache;
};

class SearchWalker : public Walker {
public:
    SearchWalker(const Job& job, const Algebra& algebra)
        : algebra_(algebra),
          constraints_(*job.problem),
          solver_(constraints_, job.budget->limit() / 8),
          budget_(*job.budget) {
        solver_.is_refuted |= job.problem->is_refuted;
        for (int option : constraints_.option_of) weights_.push_back(option < 0 ? Natural(1) : algebra.weights[option]);
        for (int variable = 0; variable < constraints_.variables(); ++variable) {
            Natural& either = free_weights_.emplace_back(weights_[2 * variable]);
            if (constraints_.shown[variable]) algebra_.add_product(either, weights_[2 * variable + 1], 1);
        }
        solver_.steps += 20.0 * double(constraints_.literals.entries());
    }

    void start(const Cube& cube) override {
        if (!layout_) follow(Guide(constraints_.variables()));
        cube_ = cube;
        pending_.clear();
        solver_.reset();
        frames_.assign(1, {{layout_->components.whole(), 0}, -1, 2});
        frames_[0].keys_below = layout_->components.used;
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
        frames_.clear(), follow(Guide(constraints_, order));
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
                                                : choose(pending_[0], -1).variable;
        spine.end(variable < 0 ? std::nullopt : std::optional(constraints_.condition_for(2 * variable)));
        return left;
    }

private:
    bool is_last_component(std::size_t depth) const {
        return frames_[depth].pending_below == frames_[depth - 1].pending_below;
    }

    bool enter(const Cube& cube) {
        return !solver_.is_refuted && std::ranges::all_of(cube, [&](int condition) {
            const Literal literal = constraints_.literal_for(condition);
            return solver_.value(literal) ? solver_.value(literal) > 0 : solver_.assume(literal);
        });
    }

    // A decomposition numbers the variables anew, for short keys. So the cache starts empty.
    void follow(const Guide& guide) {
        layout_.emplace(constraints_, solver_, guide, budget_);
        brancher_.emplace(constraints_, solver_, layout_->components, guide.priority);
        solver_.steps += 60.0 * double(constraints_.literals.entries());
    }

    Brancher::Choice choose(const Pending& pending, int last_group) {
        layout_->components.load(pending.component);
        return brancher_->choose(last_group);
    }

    void open_next() {
        Components& components = layout_->components;
        assert(pending_.size() > frames_.back().pending_below && pending_.back().component.end <= components.used);
        const Pending next = pending_.back();
        pending_.pop_back();
        const auto [variable, group] = choose(next, frames_.back().group);
        Frame& frame = frames_.emplace_back(
            Frame{next, -1, 0, solver_.level(), group, solver_.assignments(), pending_.size(), components.used});
        if (variable >= 0) return frame.first = 2 * variable + solver_.model[variable], branch(frame);
        frame.tried = 2, frame.product = 1;
        for (int word : components.words())
            for (Word bits = components.vertices()[word]; word < components.graph.variable_words && bits;
                 bits &= bits - 1) {
                const int settled = components.graph.subject[64 * word + std::countr_zero(bits)];
                algebra_.multiply(frame.product, weights_[2 * settled + solver_.model[settled]]);
            }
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
        Components& components = layout_->components;
        Factors factors(algebra_);
        pending_.resize(frame.pending_below), components.used = frame.keys_below;
        components.load(frame.own.component);
        components.restrict(solver_.trail_from(frame.trail_below), [&](Literal own) { factors.add(weights_[own]); });
        layout_->dangling.remove();
        components.split([&](int variable) { factors.add(free_weights_[variable]); },
                         [&](const Component& component) {
                             const Limbs key = components.key_of(component);
                             const Word hash = hash_words(key);
                             solver_.steps += 30;
                             if (auto known = layout_->cache.find(key, hash))
                                 ++cache_hits, factors.add(std::move(*known)), components.used = component.begin;
                             else
                                 pending_.push_back({component, hash});
                         });
        frame.product = factors.product(solver_.steps);
        // The largest is counted last, so that most of the work lies on the spine.
        if (auto own = std::span(pending_).subspan(frame.pending_below); own.size() > 1)
            std::swap(own[0], *std::ranges::max_element(own, {}, [](auto& each) { return each.component.size; }));
        const bool is_leaf = pending_.size() == frame.pending_below;
        leaves += is_leaf;
        if ((is_solving_ = !has_model && !is_leaf))
            solver_.pose(frame.trail_below), assignments_ = solver_.assignments();
    }

    void take_answer(Frame& frame, Solver::Answer answer) {
        if (answer == Solver::unknown) return solver_.tidy();
        is_solving_ = false;
        if (answer == Solver::unsatisfiable)
            frame.product = 0, pending_.resize(frame.pending_below), ++leaves;
        else if (solver_.assignments() > assignments_)  // what it found to follow may split the components further
            analyse(frame, true);
    }

    void close() {
        Frame frame = std::move(frames_.back());
        frames_.pop_back();
        if (frames_.empty()) return void(value = std::move(frame.sum));
        assert(!frame.sum.is_zero());
        solver_.backtrack(frame.level);
        const Limbs key = layout_->components.key_of(frame.own.component);
        layout_->cache.store(key, frame.own.hash, frame.sum);
        solver_.steps += 40 + double(key.size()) + multiplying_steps(frame.sum, frames_.back().product);
        algebra_.multiply(frames_.back().product, frame.sum);
    }

    const Algebra& algebra_;
    Constraints constraints_;
    Solver solver_;
    Budget& budget_;
    std::optional<Layout> layout_;
    std::optional<Brancher> brancher_;
    std::size_t assignments_ = 0;
    std::vector<Natural> weights_, free_weights_;  // per literal; per variable
    Cube cube_;
    std::vector<Frame> frames_;
    std::vector<Pending> pending_;  // still to be multiplied into their frames
    bool is_solving_ = false;
};

const bool is_registered = register_walker<SearchWalker>("search");

}  // namespace
}  // namespace xsat
