// "diagrams": the hidden variables are projected away bucket by bucket, on binary decision diagrams. What is left is
// joined until no two diagrams share a variable, and those are counted.
//
// A search must tell apart all that it has assigned. A diagram merges whatever has the same projection, so it suits
// formulas whose hidden variables hide a simple function. Its size rests on the order, which is sifted as it grows.
#include "diagrams/diagrams.hpp"

#include "diagrams/buckets.hpp"
#include "diagrams/constraint.hpp"
#include "diagrams/layout.hpp"
#include "diagrams/sifter.hpp"
#include "diagrams/weighing.hpp"

namespace xsat {
namespace diagrams {
namespace {

constexpr std::size_t least_size = 4000;  // of a forest that is worth collecting

class Elimination : public Run {
public:
    explicit Elimination(const Job& job)
        : Run(job, "diagrams"),
          constraints_(problem_),
          buckets_(constraints_, spent),
          forest_(constraints_.variables(), budget_),
          operations_(forest_, budget_, pulse_, spent),
          hidden_(buckets_.hidden_left()) {
        result = !problem_.is_refuted;
        operations_.size_limit = least_size;
    }

    // Each hidden variable that is left is taken to cost what the last few did.
    Work remaining() override {
        if (forest_.order.size() > deepest) return HUGE_VAL;
        return std::max(pace_, (spent - opened_) / 8) * double(buckets_.hidden_left() + 8);
    }
    double progress() const override { return 1 - double(buckets_.hidden_left() + 1) / double(hidden_ + 1); }

private:
    bool go_on(Work allowance) override {
        if (layout_.empty()) layout_ = spectral_layout(constraints_, pulse_, spent), opened_ = spent;
        for (const Work limit = spent + allowance; spent < limit && forest_.order.size() <= deepest;) {
            const Work before = spent;
            if (result.is_zero()) return true;
            if (sifter_)
                sift_next();
            else if (!bucket_.empty())
                attempt(limit);
            else if (const auto pivot = buckets_.narrowest())
                open_bucket(*pivot);
            else
                return weigh(), true;
            pulse_.beat(spent - before);
        }
        return false;
    }

    void open_bucket(int pivot) {
        pace_ += (spent - opened_ - pace_) / 8, opened_ = spent;
        bucket_ = buckets_.bucket_of(pivot), scope_ = buckets_.around(pivot), joined_ = 0;
        for (int variable : scope_)
            if (forest_.order.size() <= deepest) place(variable);
    }

    // A variable enters the order when it is first needed, where it is on the wrong side of the fewest others.
    void place(int variable) {
        if (forest_.level[variable] >= 0) return;
        int best = 0, agreement = 0, most = 0;
        for (int other : forest_.order) {
            agreement += layout_[other] < layout_[variable] ? 1 : -1;
            if (agreement > most) most = agreement, best = forest_.level[other] + 1;
        }
        forest_.insert(variable, best);
        spent += 20 + 3.0 * double(forest_.order.size());
    }

    // Attempts get longer, so that one ends even if the cache keeps nothing of those before.
    void attempt(Work limit) {
        const Work before = spent;
        operations_.work_limit = std::max(limit, spent + in_vain_ / 4);
        operations_.unfinished.clear();
        try {
            join_next();
            in_vain_ = 0, overflow_ = 0;
        } catch (const Interrupted&) {
            in_vain_ += spent - before;
            if (forest_.size > operations_.size_limit) make_room();
        }
    }

    // The bucket's last factor takes the hidden variables out too.
    void join_next() {
        const Id next = root_of(buckets_.factors[bucket_[joined_]]);
        if (joined_ + 1 < bucket_.size()) return product_ = operations_.both(product_, next), void(++joined_);
        std::vector<int> bound = buckets_.private_to(bucket_, scope_);
        std::ranges::sort(bound, {}, [&](int variable) { return forest_.level[variable]; });
        const Id root = operations_.project(product_, next, bound);
        for (int index : bucket_) buckets_.remove(index);
        for (int variable : bound) forest_.erase(variable), spent += double(forest_.order.size());
        if (root == zero) result = 0;
        if (root > one) buckets_.add(factor_of(root));
        bucket_.clear(), product_ = one, ++nodes;
    }

    Id root_of(Factor& factor) {
        if (factor.constraint >= 0) {
            factor.root = ConstraintDiagram(constraints_, factor.constraint, forest_, operations_, budget_).build();
            factor.constraint = -1;
        }
        return factor.root;
    }

    Factor factor_of(Id root) {
        const std::vector<Id> ids = forest_.nodes_of(root);
        Factor factor{{}, ids.size(), -1, root};
        std::vector<bool> is_held(forest_.order.size());
        for (Id id : ids)
            if (!is_held[forest_.level_of(id)])
                is_held[forest_.level_of(id)] = true, factor.scope.push_back(forest_.nodes[id].variable);
        spent += 10.0 * forest_.sluggishness() * double(ids.size()) + double(forest_.size) / 200;
        return factor;
    }

    // The unfinished result is among them, since the order must suit it most of all.
    std::vector<Id*> roots() {
        std::vector<Id*> all{&product_};
        for (Factor& factor : buckets_.factors)
            if (factor.root > one) all.push_back(&factor.root);
        for (Id& part : operations_.unfinished) all.push_back(&part);
        return spent += 2.0 * double(buckets_.factors.size()), all;
    }

    void collect() {
        spent += 5.0 * double(forest_.size) + 2.0 * forest_.variables();
        forest_.collect(roots(), pulse_), operations_.forget();
        spent += 30.0 * forest_.sluggishness() * double(forest_.size);
        operations_.size_limit = std::max({least_size, 4 * forest_.size, overflow_});
    }

    // An operation that overflows again and again gets twice the room each time.
    void make_room() {
        const std::size_t reached = forest_.size;
        collect();
        overflow_ = 2 * reached;
        if (forest_.size < sifting_size_) return;
        sifter_.emplace(forest_, roots(), budget_, pulse_, spent);
        unsifted_ = scope_, sifting_size_ = forest_.size;
        std::ranges::stable_sort(unsifted_, {}, [&](int variable) { return sifter_->population(variable); });
    }

    // Only the open bucket's variables are sifted, the most populous first. A pass that halves the size is repeated,
    // and one that gains little puts the next one off.
    void sift_next() {
        std::vector<char> meets(forest_.variables());
        for (int variable : scope_) meets[variable] = true;
        for (int index : buckets_.holders(unsifted_.back()))
            if (buckets_.factors[index].constraint < 0)
                for (int variable : buckets_.factors[index].scope) meets[variable] = true;
        spent += double(meets.size()) / 8 + 4.0 * double(forest_.order.size());
        sifter_->sift(unsifted_.back(), meets);
        if (unsifted_.pop_back(); !unsifted_.empty()) return;
        const double kept = double(sifter_->size()) / double(std::exchange(sifting_size_, sifter_->size()));
        if (kept < 0.5) return void(unsifted_ = scope_);
        const bool has_paid = kept < 1 - tuning::clear_gain;
        sifting_size_ *= has_paid ? 2 : 4;
        if (has_paid) overflow_ = 0;
        sifter_.reset(), collect();
    }

    void weigh() {
        Weighing weighing(forest_, constraints_, algebra_, budget_, pulse_);
        for (const Factor& factor : buckets_.factors)
            if (factor.root > one) algebra_.multiply(result, weighing.weigh(factor.root));
        for (int variable = 0; variable < constraints_.variables(); ++variable)
            if (constraints_.shown[variable] && buckets_.holders(variable).empty())
                algebra_.multiply(result, weighing.free_weight(variable));
        spent += 100.0 * double(forest_.size), leaves = 1;
    }

    Constraints constraints_;
    Buckets buckets_;
    Forest forest_;
    Operations operations_;
    std::size_t hidden_;  // variables, at the start
    std::vector<double> layout_;

    std::vector<int> bucket_, scope_;  // the factors that are being joined, and their variables
    std::size_t joined_ = 0;
    Id product_ = one;  // of so many of them
    Work opened_ = 0, pace_ = 0;

    Work in_vain_ = 0;          // on the operation at hand
    std::size_t overflow_ = 0;  // the room that it gets if it overflows

    std::optional<Sifter> sifter_;
    std::vector<int> unsifted_;
    std::size_t sifting_size_ = least_size / 10;  // at which the next pass is due; in a pass, at which it began
};

}  // namespace
}  // namespace diagrams

std::unique_ptr<Run> make_diagrams(const Job& job) { return std::make_unique<diagrams::Elimination>(job); }

}  // namespace xsat
