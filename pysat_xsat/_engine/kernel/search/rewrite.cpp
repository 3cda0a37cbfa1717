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
    Natural sum;
};

// The rules know no sides, so those are settled first. A prefix starts with those decisions, each as ~literal, and
// names each later one as 2 * option + (1 if it is taken).
class RewriteWalker : public Walker {
public:
    RewriteWalker(const Job& job, const Algebra& algebra, const std::vector<int>&)
        : problem_(*job.problem), algebra_(algebra), frames_(1) {
        whole_.spent = &spent;
        if (problem_.exact < problem_.items())
            settler_.emplace(problem_);
        else
            whole_.load(problem_, algebra, [](int) { return 0; });
    }

    void start(const Options& prefix) override {
        waiting_.assign(1, {prefix, 1});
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
            if (!frame.child.refuted() && frame.child.next_component(items_)) {
                if (auto count = count_tiny(frame.child, items_)) {
                    algebra_.multiply(frame.child.factor, *count);
                    ++leaves;
                    continue;
                }
                if (++depth_ == int(frames_.size())) frames_.emplace_back();
                Frame& deeper = frames_[depth_];
                deeper.formula.load(frame.child, items_);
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

    double share() const override {
        double done = done_, size = portion_;
        for (int depth = 1; depth <= depth_; ++depth) done += (size /= 2) * (frames_[depth].tried - 1);
        return done;
    }

    std::optional<Options> branches(const Options& prefix) override {
        Literal open = enter(frames_[0].child, prefix);
        if (open != Settler::settled) return open < 0 ? Options{} : Options{~open, ~(open ^ 1)};
        int option = frames_[0].child.refuted() ? -1 : pick(frames_[0].child);
        if (option < 0) return std::nullopt;
        return Options{2 * option + 1, 2 * option};
    }

    // Follows the largest component, and the smaller branch less often.
    Work probe(std::mt19937_64& random) override {
        Rewriter formula, children[2];
        Work total = 0;
        double paths = 1;
        Options prefix;
        for (Literal open = 0; open != Settler::settled;) {
            Work before = spent;
            open = enter(children[0], prefix);
            total += paths * (spent - before);
            if (open == Settler::refuted) return total;
            if (open >= 0) prefix.push_back(~(open ^ int(random() & 1))), paths *= 2;
        }
        std::vector<int> largest;
        for (double side = 0;;) {
            Work before = spent;
            Rewriter& child = children[int(side)];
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
            side = double(random() >> 11) * 0x1p-53 < chance;
            paths /= side != 0 ? chance : 1 - chance;
        }
    }

private:
    std::optional<Natural> count_tiny(const Rewriter& formula, const std::vector<int>& items) {
        if (algebra_.circuit || items.size() > Pocket::most_items) return std::nullopt;
        formula.list_options(items, options_);
        return pocket_.count(int(items.size()), options_, spent);
    }

    // Returns what the settler says. Only if that is `settled` does it set up the formula.
    Literal enter(Rewriter& formula, const Options& prefix) {
        std::vector<Literal> settling;
        while (settling.size() < prefix.size() && prefix[settling.size()] < 0)
            settling.push_back(~prefix[settling.size()]);
        if (settler_) {
            if (Literal open = settler_->next(settling, spent); open != Settler::settled) return open;
            whole_.load(problem_, algebra_, [&](int option) { return settler_->value_of_option(option); });
        }
        formula = whole_;
        spent += whole_.copy_work();
        for (int decision : std::span(prefix).subspan(settling.size())) formula.decide(decision / 2, decision % 2);
        return Settler::settled;
    }

    void take_up_next() {
        done_ += portion_;
        auto [prefix, portion] = std::move(waiting_.back());
        waiting_.pop_back();
        Literal open = enter(frames_[0].child, prefix);
        ++nodes, portion_ = open < 0 ? portion : 0;
        if (open == Settler::settled) depth_ = 0;
        for (int negated = 0; open >= 0 && negated < 2; ++negated)
            waiting_.emplace_back(prefix, portion / 2).first.push_back(~(open ^ negated));
    }

    void decide(Rewriter& child, const Rewriter& formula, int option, bool taken) {
        child = formula;
        spent += formula.copy_work();
        child.decide(option, taken);
    }

    void try_next(Frame& frame) {
        decide(frame.child, frame.formula, frame.option, frame.tried++ == 0);
        ++nodes;
        leaves += frame.child.refuted() || frame.child.excess() == 0;
    }

    static double tree_size(const Rewriter& formula) {
        return formula.refuted() ? 0 : std::exp2(std::min(formula.excess() / 9, 900.0));
    }

    // Near the root, where a better choice pays many times over, the best rated options are tried out. -1 if none.
    int pick(const Rewriter& formula) {
        formula.rate_options(rated_);
        if (rated_.empty()) return -1;
        auto tries =
            std::ptrdiff_t(std::clamp((formula.excess() - 60) / 12, 1.0, std::min(32.0, double(rated_.size()))));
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
    std::vector<std::pair<Options, double>> waiting_;  // prefixes, each with its share of the whole
    double done_ = 0, portion_ = 0;
    Rewriter whole_, trial_;
    std::deque<Frame> frames_;  // the first only holds the root's components
    int depth_ = -1;
    Pocket pocket_;
    std::vector<Pocket::Option> options_;
    std::vector<int> items_;
    std::vector<std::pair<double, int>> rated_;
};

const bool is_registered = register_walker<RewriteWalker>("rewrite");

}  // namespace
}  // namespace xsat
