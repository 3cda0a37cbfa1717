// A step by hashing, for two large tables or for keys with loose items, which merging cannot keep in order.
//
// The right table is indexed by the closing exact items, which a partner must complement. Products are added up in a
// small hash table. When it is full it becomes a sorted run, and the runs are merged.
#pragma once

#include <deque>

#include "core/cache.hpp"
#include "tables/merge.hpp"

namespace xsat {

template <class K, class V>
class HashJoin {
public:
    HashJoin(K keys, V values, const Table& left, const Table& right, Limbs exact, Limbs closing, StepContext& context)
        : keys_(keys),
          values_(values),
          left_(left),
          right_(right),
          exact_(exact),
          closing_(closing),
          context_(context),
          indexed_(closing.begin(), closing.end()),
          zeros_(closing.size()),
          starts_(context.budget),
          partners_(context.budget) {
        for (int word = 0; word < words(); ++word) indexed_[word] &= exact[word];
        std::size_t room = context.budget.limit() / 32 / context.team.size() / (8 * (words() + values.limbs() + 2));
        most_sums_ = std::clamp<std::size_t>(room, 16, 1 << 18);
    }

    void run(Table& out) {
        build_index();
        bool is_large = double(left_.size) * double(right_.size) > 1e7 && left_.size > 1000;
        std::deque<Adder> adders;
        for (int member = 0; member < (is_large ? context_.team.size() : 1); ++member) adders.emplace_back(*this);
        stride_ = std::clamp<std::size_t>((1 << 16) / std::max<std::size_t>(largest_bucket_, 1), 1, 256);
        while (next_ < left_.size) {
            auto job = [&](int member) { work(adders[member], context_.scratch[member]); };
            is_large ? context_.team.run(job) : job(0);
            context_.account(double(std::min<std::size_t>(next_, left_.size)) / double(left_.size));
            for (Adder& adder : adders) collect(adder);
            std::size_t total = 0;
            for (const Table& run : runs_) total += run.size;
            if (runs_.size() > 4 && total > 3 * runs_[0].size) {
                Table merged(context_.budget);
                merge_runs(merged);
                runs_.push_back(std::move(merged));
            }
        }
        for (Adder& adder : adders) adder.flush(), collect(adder);
        merge_runs(out);
    }

private:
    class alignas(128) Adder {
    public:
        explicit Adder(HashJoin& join) : join_(join), sums_(join.context_.budget), index_(join.context_.budget) {
            sums_.limbs = join.values_.limbs();
            resize(64);
        }

        void add(const Word* key, const Word* left, Limbs right) {
            std::uint32_t& entry = find(key);
            bool known = entry;
            if (!known) {
                join_.keys_.copy(&sums_.keys[sums_.size * join_.words()], key);
                entry = std::uint32_t(++sums_.size);
            }
            join_.values_.add_product(&sums_.values[(entry - 1) * std::size_t(sums_.limbs)], known, left, right);
            if (sums_.size == join_.most_sums_)
                flush();
            else if (4 * sums_.size == slots_)
                resize(2 * slots_);
        }

        void flush() {
            std::vector<std::pair<Word, std::uint32_t>> order(sums_.size);  // the leading word, and the entry
            for (std::uint32_t entry = 0; entry < sums_.size; ++entry)
                order[entry] = {key(entry)[join_.words() - 1], entry};
            std::ranges::sort(order, [&](auto& a, auto& b) {
                return a.first != b.first || join_.words() == 1 ? a.first < b.first
                                                                : join_.keys_.less(key(a.second), key(b.second));
            });
            Table& run = runs.emplace_back(join_.context_.budget);
            run.limbs = sums_.limbs;
            run.reserve(sums_.size, join_.words());
            for (auto [leading, entry] : order) {
                join_.keys_.copy(&run.keys[run.size * join_.words()], key(entry));
                join_.values_.copy(&run.values[run.size++ * run.limbs], &sums_.values[entry * std::size_t(run.limbs)]);
            }
            spent += (80.0 + 20 * join_.words()) * double(sums_.size);
            sums_.size = 0;
            index_.fill_zero(slots_);
        }

        std::vector<Table> runs;
        Work spent = 0;

    private:
        const Word* key(std::size_t entry) const { return &sums_.keys[entry * join_.words()]; }

        std::uint32_t& find(const Word* wanted) {
            std::size_t slot = (hash_words({wanted, std::size_t(join_.words())}) >> 32) & (slots_ - 1);
            while (index_[slot] && !join_.keys_.equal(key(index_[slot] - 1), wanted)) slot = (slot + 1) & (slots_ - 1);
            return index_[slot];
        }

        void resize(std::size_t slots) {
            index_.fill_zero(slots_ = slots);
            sums_.reserve(slots / 4, join_.words());
            for (std::uint32_t entry = 0; entry < sums_.size; ++entry) find(key(entry)) = entry + 1;
        }

        HashJoin& join_;
        Table sums_;
        Buffer<std::uint32_t> index_;  // entry + 1, or 0
        std::size_t slots_ = 0;
    };

    int words() const { return keys_.words(); }

    std::size_t bucket(const Word* key, Word invert) const {
        Word hash = 0;
        for (int word = 0; word < words(); ++word)
            hash = (hash + ((key[word] ^ invert) & indexed_[word])) * 0x9e3779b97f4a7c15;
        return std::size_t(DoubleWord(hash) * buckets_ >> 64);
    }

    // Copies the right table, bucket by bucket.
    void build_index() {
        int bits = 0;
        for (Word word : indexed_) bits += std::popcount(word);
        buckets_ = std::min(right_.size + 1, std::size_t(8) << std::min(bits, 40));
        starts_.fill_zero(buckets_ + 2);
        partners_.limbs = right_.limbs;
        partners_.reserve(right_.size, words());
        auto each = [&](auto visit) {
            for (std::size_t entry = 0; entry < right_.size; ++entry) {
                visit(entry, bucket(&right_.keys[entry * words()], 0));
                if (entry % 4096 == 4095) context_.scratch[0].spent += 4e4, context_.account(0);
            }
        };
        each([&](std::size_t, std::size_t home) { largest_bucket_ = std::max(largest_bucket_, ++starts_[home + 2]); });
        std::partial_sum(starts_.data(), starts_.data() + buckets_ + 2, starts_.data());
        each([&](std::size_t entry, std::size_t home) {
            std::size_t at = starts_[home + 1]++;
            keys_.copy(&partners_.keys[at * words()], &right_.keys[entry * words()]);
            std::copy_n(&right_.values[entry * right_.limbs], right_.limbs, &partners_.values[at * right_.limbs]);
        });
    }

    void work(Adder& adder, Scratch& scratch) {
        std::vector<Word> masks(3 * words() + 32);  // padded, so that threads do not share a cache line
        for (std::size_t begin; adder.spent < 4e6 && (begin = next_.fetch_add(stride_)) < left_.size;)
            for (std::size_t entry = begin; entry < std::min(begin + stride_, left_.size); ++entry)
                pair_up(entry, &masks[16], adder, scratch);
        scratch.spent += std::exchange(adder.spent, 0);
    }

    void pair_up(std::size_t entry, Word* masks, Adder& adder, Scratch& scratch) {
        constexpr std::size_t block = 1024;
        const Word *key = &left_.keys[entry * words()], *value = &left_.values[entry * values_.limbs()];
        Word *mask = masks, *want = masks + words(), *result = masks + 2 * words();
        for (int word = 0; word < words(); ++word) {
            want[word] = closing_[word] & ~key[word];
            mask[word] = want[word] | (key[word] & exact_[word]);
        }
        std::size_t home = bucket(key, ~Word(0));
        scratch.positions.reserve(block + KeyLoops::overrun);
        adder.spent += 25;
        for (std::size_t begin = starts_[home]; begin < starts_[home + 1]; begin += block) {
            std::size_t size = std::min(block, starts_[home + 1] - begin);
            const Word* keys = &partners_.keys[begin * words()];
            std::size_t kept = select_keys(keys_, context_.loops, keys, size, mask, want, scratch.positions.data());
            for (std::size_t position : std::span(scratch.positions.data(), kept)) {
                for (int word = 0; word < words(); ++word)
                    result[word] = (key[word] | keys[position * words() + word]) & ~closing_[word];
                adder.add(result, value,
                          trimmed({&partners_.values[(begin + position) * right_.limbs], std::size_t(right_.limbs)}));
            }
            adder.spent +=
                0.3 * double(size * words()) + double(kept) * (12 + 8 * words() + values_.limbs() * right_.limbs);
        }
    }

    void collect(Adder& adder) {
        std::ranges::move(adder.runs, std::back_inserter(runs_));
        adder.runs.clear();
        context_.scratch[0].spent += std::exchange(adder.spent, 0);
    }

    void merge_runs(Table& out) {
        static constexpr Word one = 1;
        std::vector<Stream> streams;
        for (const Table& run : runs_)
            streams.push_back({&run, zeros_.data(), zeros_.data(), zeros_.data(), {&one, 1}});
        Merge(keys_, values_, streams, context_, out).run(false);
        runs_.clear();
    }

    K keys_;
    V values_;
    const Table &left_, &right_;
    Limbs exact_, closing_;
    StepContext& context_;
    std::vector<Word> indexed_, zeros_;
    Buffer<std::size_t> starts_;
    Table partners_;
    std::size_t buckets_ = 0, largest_bucket_ = 0, most_sums_, stride_ = 1;
    std::vector<Table> runs_;
    std::atomic<std::size_t> next_{0};
};

}  // namespace xsat
