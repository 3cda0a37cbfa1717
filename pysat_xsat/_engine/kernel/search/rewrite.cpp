// "rewrite": the paper's scheme at native speed. Branch on one option, reduce, split into components. It has no cache,
// since the reductions rewrite the formula, and wins where short clauses let each decision remove many variables.
#include <deque>

#include "search/rewriter.hpp"
#include "search/settler.hpp"
#include "search/walker.hpp"

namespace xsat {
namespace {

struct Frame {
    Rewriter formula, child;  // one component, and what the branch on trial has left of it
    int option = 0, tried = 0;
    bool is_near_root = true;  // then a better choice pays many times over, and so does keeping it on the spine
    Natural sum;
};

// The rules know no aggregates, so those are settled first.
class RewriteWalker : public Walker {
public:
    RewriteWalker(const Job& job, const Algebra& algebra) : problem_(*job.problem), algebra_(algebra), frames_(1) {
        whole_.spent = &spent;
        if (problem_.exact < problem_.items())
            settler_.emplace(problem_);
        else
            whole_.load(problem_, algebra, [](int) { return 0; });
    }

    void start(const Cube& cube) override {
        waiting_.assign(1, {cube, 1});
        frames_[0].tried = 2, frames_[0].sum = 0;
        depth_ = -1, done_ = portion_ = 0;
    }

    bool resume(Work allowance) override {
        for (Work limit = spent + allowance; depth_ >= 0 || !waiting_.empty();) {
            if (spent > limit) return false;
            if (depth_ < 0) {
                take_up_next();
                continue;
            }
            Frame& frame = frames_[depth_];
            if (!frame.child.refuted() &&
                (frame.is_near_root ? frame.child.next_small_component(items_) : frame.child.next_component(items_))) {
                if (auto count = count_tiny(frame.child, items_)) {
                    algebra_.multiply(frame.child.factor, *count);
                    ++leaves;
                    continue;
                }
                if (++depth_ == int(frames_.size())) frames_.emplace_back();
                Frame& deeper = frames_[depth_];
                deeper.formula.load(frame.child, items_);
                deeper.is_near_root = tries_for(deeper.formula) > 1;
                deeper.option = pick(deeper.formula), deeper.tried = 0, deeper.sum = 0;
                try_next(deeper);
                continue;
            }
            algebra_.add_product(frame.sum, frame.child.factor, 1);
            if (frame.tried < 2)
                try_next(frame);
            else if (--depth_ >= 0)
                algebra_.multiply(frames_[depth_].child.factor, frame.sum);
        }
        value = frames_[0].sum;
        return true;
    }

    double progress() const override {
        double done = done_, size = portion_;
        for (int depth = 1; depth <= depth_; ++depth) done += (size /= 2) * (frames_[depth].tried - 1);
        return done;
    }

    Remainder remainder() override {
        Remainder left{frames_[0].sum, waiting_};
        if (depth_ < 0) return left;
        Spine spine(left, cube_, portion_);
        auto origin_at = [&](int depth) { return frames_[depth].formula.origin(frames_[depth].option); };
        for (int depth = 1; depth <= depth_ && origin_at(depth) >= 0; ++depth) {
            const Frame &above = frames_[depth - 1], &frame = frames_[depth];
            if (above.child.has_component()) break;
            spine.descend(above.child.factor, frame.tried == 1 ? origin_at(depth) : ~origin_at(depth),
                          frame.tried == 2 ? &frame.sum : nullptr);
        }
        spine.end(depth_ > 0 && origin_at(1) >= 0 ? std::optional(origin_at(1)) : std::nullopt);
        return left;
    }

    // Follows the largest component, and the smaller branch less often.
    Work probe(std::mt19937_64& random) override {
        Rewriter formula, children[2];
        Work total = 0;
        double paths = 1;
        Cube cube;
        for (auto verdict = Settler::open; verdict == Settler::open;) {
            Work before = spent;
            verdict = enter(children[0], cube);
            total += paths * (spent - before);
            if (verdict == Settler::refuted) return total;
            if (verdict == Settler::open) cube.push_back(settler_->decision ^ -int(random() & 1)), paths *= 2;
        }
        std::vector<int> largest;
        for (double branch = 0;;) {
            Work before = spent;
            Rewriter& child = children[int(branch)];
            for (largest.clear(); !child.refuted() && child.next_component(items_);)
                if (items_.size() > largest.size()) largest = items_;
            if (largest.empty() || count_tiny(child, largest)) return total + paths * (spent - before);
            formula.load(child, largest);
            int option = pick(formula);
            double sizes[2];
            for (int taken : {0, 1})
                decide(children[taken], formula, option, taken), sizes[taken] = tree_size(children[taken]);
            total += paths * (spent - before);
            double chance =
                !sizes[0] || !sizes[1] ? sizes[1] > 0 : std::clamp(sizes[1] / (sizes[0] + sizes[1]), 0.3, 0.7);
            branch = double(random() >> 11) * 0x1p-53 < chance;
            paths /= branch != 0 ? chance : 1 - chance;
        }
    }

private:
    std::optional<Natural> count_tiny(const Rewriter& formula, const std::vector<int>& items) {
        if (algebra_.circuit || items.size() > BaseCase::most_items) return std::nullopt;
        formula.list_options(items, options_);
        return base_case_.count(int(items.size()), options_, spent);
    }

    // Only if the aggregates are `settled` does it set up the formula.
    Settler::Verdict enter(Rewriter& formula, const Cube& cube) {
        formula = whole_;
        spent += whole_.copy_work();
        if (settler_) {
            if (auto verdict = settler_->enter(cube, spent); verdict != Settler::settled) return verdict;
            formula.load(problem_, algebra_, [&](int option) { return settler_->value_of_option(option); });
        } else if (!cube.empty()) {
            std::vector<signed char> values(problem_.options());
            for (int condition : cube) values.at(std::max(condition, ~condition)) = condition < 0 ? -1 : 1;
            formula.load(problem_, algebra_, [&](int option) { return values[option]; });
        }
        return Settler::settled;
    }

    void take_up_next() {
        done_ += portion_;
        std::tie(cube_, portion_) = std::move(waiting_.back());
        waiting_.pop_back();
        ++nodes;
        const auto verdict = enter(frames_[0].child, cube_);
        if (verdict == Settler::settled) depth_ = 0;
        if (verdict != Settler::open) return;
        for (int decision : {settler_->decision, ~settler_->decision})
            waiting_.emplace_back(cube_, portion_ / 2).first.push_back(decision);
        portion_ = 0;
    }

    void decide(Rewriter& child, const Rewriter& formula, int option, bool taken) {
        child = formula;
        spent += formula.copy_work();
        child.decide(option, taken);
    }

    void try_next(Frame& frame) {
        assert(frame.tried < 2 && frame.option >= 0);
        decide(frame.child, frame.formula, frame.option, frame.tried++ == 0);
        ++nodes;
        leaves += frame.child.refuted() || frame.child.excess() == 0;
    }

    static double tree_size(const Rewriter& formula) {
        return formula.refuted() ? 0 : std::exp2(std::min(formula.excess() / 9, 900.0));
    }

    static double tries_for(const Rewriter& formula) {
        return std::floor(std::clamp((formula.excess() - 60) / 12, 1.0, 32.0));
    }

    // Near the root the best rated options are tried out, and those that a cube can name come first. -1 if none.
    int pick(const Rewriter& formula) {
        formula.rate_options(rated_);
        if (rated_.empty()) return -1;
        auto is_nameless = [&](auto rated) { return formula.origin(rated.second) < 0; };
        const double wanted = tries_for(formula);
        if (wanted > 1 && !std::ranges::all_of(rated_, is_nameless)) std::erase_if(rated_, is_nameless);
        const auto tries = std::ptrdiff_t(std::min(wanted, double(rated_.size())));
        std::partial_sort(rated_.begin(), rated_.begin() + tries, rated_.end(), std::greater<>());
        int best = rated_[0].second;
        double least = HUGE_VAL;
        for (auto [score, option] : std::span(rated_).first(tries > 1 ? tries : 0)) {
            double size = 0;
            for (bool taken : {false, true})
                if (size < least) decide(trial_, formula, option, taken), size += tree_size(trial_);
            if (size < least) least = size, best = option;
        }
        return best;
    }

    const Problem& problem_;
    const Algebra& algebra_;
    std::optional<Settler> settler_;
    std::vector<std::pair<Cube, double>> waiting_;  // each with its fraction of the whole
    Cube cube_;                                     // the one that the frames are in
    double done_ = 0, portion_ = 0;
    Rewriter whole_, trial_;
    std::deque<Frame> frames_;  // the first only holds the root's components
    int depth_ = -1;
    BaseCase base_case_;
    std::vector<BaseCase::Option> options_;
    std::vector<int> items_;
    std::vector<std::pair<double, int>> rated_;
};

const bool is_registered = register_walker<RewriteWalker>("rewrite");

}  // namespace
}  // namespace xsat
