// Conflict-driven clause learning, to find a model of some components under the decisions that a count has made.
#pragma once

#include <queue>

#include "learning/propagator.hpp"

namespace xsat {

class Solver : public Propagator {
public:
    enum Answer { unknown, satisfiable, unsatisfiable };

    // Learned clauses take about `bytes` at most.
    Solver(const Constraints& constraints, std::size_t bytes)
        : Propagator(constraints),
          model(constraints.variables(), 1),
          activity_(constraints.variables()),
          phase_(constraints.variables()),
          seen_(constraints.variables()),
          wanted_(constraints.variables()),
          most_learned_(std::min<std::size_t>(bytes / 8, 1 << 28)) {}

    // Like `decide`, but with what is known to hold in every model, and learning from a conflict.
    bool assume(Literal literal) {
        bool is_consistent = decide(literal);
        for (std::size_t at = 0; at < facts_.size() && is_consistent; ++at) {
            if (value(facts_[at]) < 0) return false;
            if (!value(facts_[at])) assert_fact(facts_[at]), is_consistent = propagate();
        }
        if (!is_consistent && analyse()) keep_learned();
        return is_consistent;
    }

    // Asks for values of these variables, which must share no open constraint with any other open one.
    void pose(std::span<const int> variables) {
        variables_.assign(variables.begin(), variables.end());
        ++question_;
        for (int variable : variables) phase_[variable] = model[variable], wanted_[variable] = question_;
        base_ = level(), next_ = 0, restarts_ = 0, since_restart_ = 0;
        queue_ = {};
    }

    // Goes on until `steps` passes the limit. With an answer it is back on the level of the question, where it may
    // have assigned what it found to follow. A model goes to `model`.
    Answer solve(double limit) {
        while (steps < limit) {
            int variable = pick();
            if (variable < 0) {
                for (int own : variables_) model[own] = value(2 * own) < 0;
                return backtrack(base_), satisfiable;
            }
            for (bool is_consistent = decide(2 * variable + phase_[variable]); !is_consistent;
                 is_consistent = propagate()) {
                bool has_learned = analyse();
                if (level() == base_) {
                    if (has_learned) keep_learned();
                    is_refuted |= !base_;
                    return unsatisfiable;
                }
                assert(has_learned);
                retreat(std::max(base_, learned_.size() > 1 ? assigned_[learned_[1] / 2].level : 0));
                Reason reason = keep_learned();
                learned_.size() > 1 ? assign(learned_[0], reason) : assert_fact(learned_[0]);
                ++since_restart_;
            }
            if (since_restart_ > 64 * luby(restarts_ + 1)) retreat(base_), ++restarts_, since_restart_ = 0;
        }
        return unknown;
    }

    // Call between conflicts.
    void tidy() {
        std::size_t words = arena_.size() - first_learned_;
        if (conflicts >= next_tidying_ || words > most_learned_) forget(words > most_learned_);
    }

    // About how many recent conflicts it took part in.
    double activity(int variable) const { return activity_[variable] / bump_; }

    std::vector<char> model;  // per variable: 1 if it is false
    Word conflicts = 0;

private:
    static Word luby(Word place) {
        while (place & (place + 1)) place -= std::bit_floor(place) - 1;
        return (place + 1) / 2;
    }

    void assert_fact(Literal literal) { assign(literal, {}), assigned_[literal / 2].level = 0; }

    // Most questions need no conflict, so the variables are only queued by activity after the first.
    int pick() {
        for (; next_ < variables_.size(); ++next_)
            if (!value(2 * variables_[next_])) return variables_[next_];
        for (; !queue_.empty(); queue_.pop(), steps += 10)
            if (!value(2 * queue_.top().second)) return queue_.top().second;
        return -1;
    }

    void retreat(int to) {
        if (to >= level()) return;
        bool is_fresh = next_ < variables_.size() || queue_.size() > 2 * variables_.size() || is_rescaled_;
        for (std::size_t at = starts_[to]; at < trail_.size(); ++at) {
            int variable = trail_[at] / 2;
            phase_[variable] = char(trail_[at] & 1);
            if (!is_fresh && wanted_[variable] == question_) queue_.emplace(activity_[variable], variable), steps += 6;
        }
        backtrack(to);
        if (!is_fresh) return;
        std::vector<std::pair<double, int>> open;
        for (int variable : variables_)
            if (!value(2 * variable)) open.emplace_back(activity_[variable], variable);
        steps += 3.0 * double(variables_.size());
        queue_ = Queue({}, std::move(open)), next_ = variables_.size(), is_rescaled_ = false;
    }

    void bump(int variable) {
        if ((activity_[variable] += bump_) < 1e100) return;
        for (double& own : activity_) own *= 1e-100;
        bump_ *= 1e-100, is_rescaled_ = true;
    }

    // Leaves in `learned_` the clause of the first unique implication point: that literal, then the latest other.
    // False if the conflict rests on earlier levels alone.
    bool analyse() {
        ++conflicts, bump_ /= tuning::activity_decay;
        learned_.assign(1, -1);
        int unresolved = 0;
        auto note = [&](Literal literal) {
            int variable = literal / 2;
            if (steps += 3; seen_[variable] || !assigned_[variable].level) return;
            seen_[variable] = kept, marked_.push_back(variable), bump(variable);
            assigned_[variable].level == level() ? void(++unresolved) : learned_.push_back(literal);
        };
        explain(-1, note);
        for (std::size_t at = trail_.size(); unresolved > 0;) {
            Literal literal = trail_[--at];
            if (!seen_[literal / 2]) continue;
            if (!--unresolved) learned_[0] = literal ^ 1;
            if (unresolved) touch(assigned_[literal / 2].reason), explain(literal, note);
        }
        learned_.erase(
            std::remove_if(learned_.begin() + 1, learned_.end(), [&](Literal literal) { return follows(literal, 0); }),
            learned_.end());
        for (int variable : marked_) seen_[variable] = unseen;
        marked_.clear();
        std::sort(learned_.begin() + 1, learned_.end(),
                  [&](Literal a, Literal b) { return assigned_[a / 2].position > assigned_[b / 2].position; });
        steps += 50 + 8.0 * double(learned_.size());
        return learned_[0] >= 0;
    }

    // Whether the clause's other literals imply that this one is false.
    bool follows(Literal literal, int depth) {
        const Assigned& own = assigned_[literal / 2];
        if (!own.level || (depth && seen_[literal / 2])) return seen_[literal / 2] != needed;
        bool is_implied = own.reason.kind != Reason::none && depth < 32;
        if (is_implied)
            explain(literal ^ 1,
                    [&](Literal other) { steps += 3, is_implied = is_implied && follows(other, depth + 1); });
        if (depth) seen_[literal / 2] = is_implied ? kept : needed, marked_.push_back(literal / 2);
        return is_implied;
    }

    Reason keep_learned() {
        assert(!learned_.empty() && learned_[0] >= 0);
        if (learned_.size() == 1) return facts_.push_back(learned_[0]), Reason{};
        int glue = 1;
        for (std::size_t at = 2; at < learned_.size(); ++at)
            glue += assigned_[learned_[at] / 2].level != assigned_[learned_[at - 1] / 2].level;
        return attach(learned_, 2 * glue + 1);
    }

    // The lowest bit of a clause's glue field says that it was used since the last tidying.
    void touch(Reason reason) {
        if (reason.kind == Reason::clause) arena_[reason.index + glue_field] |= 1;
    }

    // Keeps the reasons, and unless it is `ruthless` the clauses on few levels and the better half of the used ones.
    void forget(bool ruthless) {
        next_tidying_ = conflicts + tuning::tidying_conflicts;
        std::vector<int> glues;
        for (int start = first_learned_; start < int(arena_.size()); start += header_size + arena_[start])
            glues.push_back(arena_[start + glue_field] / 2);
        if (glues.empty()) return;
        std::ranges::nth_element(glues, glues.begin() + glues.size() / 2);
        for (auto& watches : watches_)
            std::erase_if(watches, [&](Watch watch) { return watch.clause >= first_learned_; });
        std::vector<int> old(arena_.begin() + first_learned_, arena_.end());
        arena_.resize(first_learned_);
        steps += 2.0 * double(old.size() + arena_.size() + watches_.size());
        for (std::size_t start = 0; start < old.size(); start += header_size + old[start]) {
            std::span<const Literal> clause(&old[start + header_size], old[start]);
            Reason& reason = assigned_[clause[0] / 2].reason;
            bool is_reason =
                value(clause[0]) > 0 && reason.kind == Reason::clause && reason.index == first_learned_ + int(start);
            int glue = old[start + glue_field] / 2;
            bool is_good = glue <= 2 || (old[start + glue_field] & 1 && glue <= glues[glues.size() / 2]);
            if (is_reason)
                reason = attach(clause, 2 * glue);
            else if (is_good && !ruthless)
                attach(clause, 2 * glue);
        }
    }

    enum Mark : char { unseen, kept, needed };
    using Queue = std::priority_queue<std::pair<double, int>>;

    std::vector<double> activity_;
    double bump_ = 1;
    bool is_rescaled_ = false;
    std::vector<char> phase_;
    std::vector<Mark> seen_;
    std::vector<int> marked_, variables_;
    std::vector<Word> wanted_;  // the last question that asked for each variable
    std::vector<Literal> learned_, facts_;
    Queue queue_;
    std::size_t next_ = 0, most_learned_;
    int base_ = 0;
    Word question_ = 0, restarts_ = 0, since_restart_ = 0, next_tidying_ = tuning::tidying_conflicts;
};

}  // namespace xsat
