// A step by hashing, for what merging cannot keep in order: two large tables, wide fields, or twins to sort.
// Every thread makes all the results, which is the cheap part, and adds up those whose hash falls to it.
#include <deque>

#include "steps/adder.hpp"
#include "steps/partners.hpp"

namespace xsat {
namespace {

constexpr std::size_t block = Adder::block;

// Every adder does every task, in rounds of about equal cost.
template <class Task, class Cost>
void distribute(const Transition& transition, const Table& left, double pairs, StepContext& context, Table& out,
                std::size_t tasks, Task task, Cost cost) {
    int shards = pairs > 1e5 ? context.team.size() : 1;
    std::deque<Adder> adders;
    for (int shard = 0; shard < shards; ++shard) {
        Table& sums = shard ? context.scratch[shard].front : out;
        sums.limbs = left.limbs;
        adders.emplace_back(transition, context, sums, left.size, shard, shards);
    }
    for (std::size_t begin = 0, end = 0; begin < tasks; begin = end) {
        for (Work round = 0; end < tasks && round < tuning::round_work / 2;) round += cost(end++);
        std::atomic<int> next{0};
        auto job = [&](int) {
            Row row = transition.blank_row();
            for (int shard; (shard = next++) < shards;)
                for (std::size_t at = begin; at < end; ++at) task(adders[shard], at, row);
        };
        shards > 1 ? context.team.run(job) : job(0);
        context.account(double(end) / double(tasks));
    }
    for (int shard = 1; shard < shards; ++shard) out.append(context.scratch[shard].front, transition.words);
    Word top_limbs = 0;
    for (std::size_t entry = 1; entry <= out.size; ++entry) top_limbs |= out.values[entry * out.limbs - 1];
    context.scratch[0].top_limbs = top_limbs, out.is_sorted = out.size < 2;
}

}  // namespace

void hash_with_rows(const Transition& transition, const Table& left, const std::vector<Row>& rows, StepContext& context,
                    Table& out) {
    auto task = [&](Adder& adder, std::size_t number, Row&) {
        const Row& row = rows[number % rows.size()];
        std::size_t base = number / rows.size() * block;
        auto targets = adder.locate(row, &left.keys[base * transition.words], std::min(block, left.size - base));
        if (targets.empty()) return;
        with_values(left.limbs, context.circuit, [&](auto values) {
            const std::size_t limbs = values.limbs();
            const Word* from = &left.values[base * limbs];
            Word* to = adder.sums.values.data();
            if (limbs > 1)
                for (auto target : targets) prefetch_value(to + target.entry * limbs, limbs);
            if (row.factor.is_one())
                for (auto [source, entry, is_known] : targets)
                    values.add_some(to + entry * limbs, to + entry * limbs, is_known, from + source * limbs, true);
            else
                for (auto [source, entry, is_known] : targets)
                    values.add_product(to + entry * limbs, is_known, from + source * limbs, row.factor.limbs());
        });
    };
    auto cost = [&](std::size_t number) {
        return block * double(4 + left.limbs * rows[number % rows.size()].factor.limbs().size());
    };
    distribute(transition, left, double(left.size) * double(rows.size()), context, out,
               (left.size + block - 1) / block * rows.size(), task, cost);
}

void hash_with_table(const Transition& transition, const Table& left, const Table& right, StepContext& context,
                     Table& out) {
    Table sorted(context.budget);
    Partners partners(transition, context, sorted);
    partners.index(right, 0, right.size);
    auto matches = partners.match(left, 0, left.size);
    auto task = [&](Adder& adder, std::size_t at, Row& row) {
        const std::size_t own = matches[at].own, end = matches[at].end;
        prefetch(&sorted.keys[std::size_t(matches[std::min(at + 8, matches.size() - 1)].begin) * transition.words]);
        transition.fill(row, &left.keys[own * transition.words]);
        adder.scratch.spent += 15;
        for (std::size_t begin = matches[at].begin; begin < end && row.fits_any; begin += block) {
            auto targets = adder.locate(row, &sorted.keys[begin * transition.words], std::min(block, end - begin));
            const Word* factors = &sorted.values[begin * right.limbs];
            adder.scratch.spent += double(targets.size()) * left.limbs * right.limbs;
            with_values(left.limbs, context.circuit, [&](auto values) {
                const std::size_t limbs = values.limbs(), theirs = right.limbs;
                for (auto [source, entry, is_known] : targets)
                    values.add_product(&adder.sums.values[entry * limbs], is_known, &left.values[own * limbs],
                                       trimmed({factors + source * theirs, theirs}));
            });
        }
    };
    auto cost = [&](std::size_t at) {
        return 30 + double(matches[at].end - matches[at].begin) * (2 + 0.5 * left.limbs * right.limbs);
    };
    distribute(transition, left, double(left.size) * double(right.size), context, out, matches.size(), task, cost);
}

}  // namespace xsat
