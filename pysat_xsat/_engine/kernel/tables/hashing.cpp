// A step by hashing, for what merging cannot keep in order: two large tables, wide fields, or twins to sort.
// Every thread makes all the results, which is the cheap part, and adds up those whose hash falls to it.
#include <deque>

#include "tables/adder.hpp"

namespace xsat {
namespace {

constexpr std::size_t block = Adder::block;

// A table, indexed by the closing items whose states a partner must complete in just one way.
class Partners {
public:
    struct Candidates {
        std::uint32_t own, begin, end;
    };

    // It takes over `room`, if that will not be needed: fresh memory costs more than the work on it.
    Partners(const Transition& transition, const Table& right, StepContext& context, Table& room)
        : table(context.budget), transition_(transition), starts_(context.budget), found_(context.budget) {
        if (right.size >> 31) throw OverBudget();
        if (transition.step.scope.empty()) std::swap(table, room);
        const int words = transition_.words;
        int bits = 0;
        for (int word = 0; word < words; ++word)
            bits += count_bits(indexed_.emplace_back(transition_.required[word] &
                                                     (transition_.exact[word] | transition_.parity[word])));
        for (std::size_t at : transition_.fixed_fields) {
            sums_.emplace_back(transition_.places[at], transition_.total_of(at));
            bits += count_bits(transition_.places[at].mask);
        }
        buckets_ = std::min(2 * right.size + 1, std::size_t(8) << std::min(bits, 40));
        starts_.fill_zero(buckets_ + 2);
        table.limbs = right.limbs;
        table.reserve(right.size, words);
        auto each = [&](auto visit) {
            for (std::size_t base = 0; base < right.size; base += block) {
                std::size_t homes[block], count = std::min(block, right.size - base);
                for (std::size_t i = 0; i < count; ++i)
                    prefetch(&starts_[1 + (homes[i] = bucket(&right.keys[(base + i) * words], false))]);
                visit(base, std::span(homes, count));
                context.scratch[0].spent += 10.0 * double(count), context.account(0);
            }
        };
        each([&](std::size_t, std::span<std::size_t> homes) {
            for (std::size_t home : homes) ++starts_[home + 2];
        });
        std::partial_sum(starts_.data(), starts_.data() + buckets_ + 2, starts_.data());
        each([&](std::size_t base, std::span<std::size_t> homes) {
            for (std::size_t& home : homes) home = starts_[home + 1]++;
            auto move = [&](const Buffer<Word>& from, Buffer<Word>& to, std::size_t length) {
                for (std::size_t word = 0; word < length; ++word)
                    for (std::size_t entry = base; std::size_t at : homes)
                        to[at * length + word] = from[entry++ * length + word];
            };
            for (std::size_t at : homes) prefetch(&table.keys[at * words]), prefetch(&table.values[at * right.limbs]);
            move(right.keys, table.keys, words), move(right.values, table.values, right.limbs);
        });
    }

    // For each entry of the other table, where its possible partners lie. In blocks, so that the misses overlap.
    std::span<const Candidates> match(const Table& left, StepContext& context) {
        if (left.size >> 31) throw OverBudget();
        found_.reserve(left.size + 1);
        std::size_t size = 0;
        for (std::size_t base = 0; base < left.size; base += block) {
            std::size_t homes[block], count = std::min(block, left.size - base);
            for (std::size_t i = 0; i < count; ++i)
                prefetch(&starts_[homes[i] = bucket(&left.keys[(base + i) * transition_.words], true)]);
            for (std::size_t i = 0; i < count; ++i) {
                found_[size] = {std::uint32_t(base + i), starts_[homes[i]], starts_[homes[i] + 1]};
                size += found_[size].begin < found_[size].end;
            }
            context.scratch[0].spent += 8.0 * double(count), context.account(0);
        }
        return {found_.data(), size};
    }

    Table table;

private:
    std::size_t bucket(const Word* key, bool of_partner) const {
        Word hash = 0;
        auto mix = [&](Word value) { hash = (std::rotl(hash, 32) + value) * 0x9e3779b97f4a7c15; };
        for (int word = 0; word < transition_.words; ++word)
            mix((key[word] ^ (of_partner ? transition_.wanted[word] : 0)) & indexed_[word]);
        for (auto [place, total] : sums_) mix(Word(of_partner ? total - place.in(key) : place.in(key)));
        return scaled(hash, buckets_);
    }

    const Transition& transition_;
    std::vector<Word> indexed_;
    std::vector<std::pair<Place, Amount>> sums_;  // with what the two sides must add up to
    Buffer<std::uint32_t> starts_;
    Buffer<Candidates> found_;
    std::size_t buckets_;
};

// Every adder does every task, in rounds of about equal cost.
template <class Task, class Cost>
void share_out(const Transition& transition, const Table& left, double pairs, StepContext& context, Table& out,
               std::size_t tasks, Task task, Cost cost) {
    int shards = pairs > 1e5 ? context.team.size() : 1;
    std::deque<Adder> adders;
    for (int shard = 0; shard < shards; ++shard) {
        Table& sums = shard ? context.scratch[shard].front : out;
        sums.limbs = left.limbs;
        adders.emplace_back(transition, context, sums, transition.step.scope.empty() ? 1 : left.size, shard, shards);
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
    share_out(transition, left, double(left.size) * double(rows.size()), context, out,
              (left.size + block - 1) / block * rows.size(), task, cost);
}

void hash_with_table(const Transition& transition, const Table& left, const Table& right, StepContext& context,
                     Table& out) {
    Partners partners(transition, right, context, out);
    auto matches = partners.match(left, context);
    auto task = [&](Adder& adder, std::size_t at, Row& row) {
        const std::size_t own = matches[at].own, end = matches[at].end;
        prefetch(
            &partners.table.keys[std::size_t(matches[std::min(at + 8, matches.size() - 1)].begin) * transition.words]);
        transition.fill(row, &left.keys[own * transition.words]);
        adder.scratch.spent += 15;
        for (std::size_t begin = matches[at].begin; begin < end && row.fits_any; begin += block) {
            auto targets =
                adder.locate(row, &partners.table.keys[begin * transition.words], std::min(block, end - begin));
            const Word* factors = &partners.table.values[begin * right.limbs];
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
    share_out(transition, left, double(left.size) * double(right.size), context, out, matches.size(), task, cost);
}

}  // namespace xsat
