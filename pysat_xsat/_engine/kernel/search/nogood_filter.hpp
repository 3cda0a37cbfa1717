// Where "branch" has very many clauses that each forbid three or four options together, they are looked up by the
// pairs of chosen options. The cost of a node then follows its depth, and not the number of clauses.
#pragma once

#include <array>

#include "core/pulse.hpp"
#include "search/board.hpp"

namespace xsat {

class NogoodFilter {
public:
    explicit NogoodFilter(const Layout& layout)
        : bits_(layout.nogoods.empty() ? 0 : layout.boards[0].options.size()),
          starts_(bits_ * bits_ + 2),
          is_chosen_(bits_) {
        auto each = [&](auto visit) {
            for (auto& bits : layout.nogoods)
                for (int last : bits)
                    for (int victim : bits) {
                        int earlier[4] = {}, count = 0;
                        for (int bit : bits) earlier[count] = bit, count += bit >= 0 && bit != last && bit != victim;
                        if (last >= 0 && victim >= 0 && last != victim)
                            visit(last * bits_ + earlier[0], earlier[count - 1], victim);
                    }
        };
        each([&](std::size_t pair, int, int) { ++starts_[pair + 2]; });
        std::partial_sum(starts_.begin(), starts_.end(), starts_.begin());
        entries_.resize(starts_.back());
        each([&](std::size_t pair, int third, int victim) {
            entries_[starts_[pair + 1]++] = {std::uint16_t(third), std::uint16_t(victim)};
        });
    }

    bool is_empty() const { return entries_.empty(); }

    // Kills what would complete a nogood, now that `last` is chosen too. True if that was any.
    bool admit(int last, Limbs chosen, Word* live, Work& spent) {
        assert(std::size_t(last) < bits_ && bits_ <= 1 << 16 && has(chosen.data(), last));
        lists_.clear();
        for_each_bit(chosen.data(), int(chosen.size()), [&](int first) {
            const std::uint32_t* start = &starts_[last * bits_ + first];
            prefetch(lists_.emplace_back(entries_.data() + start[0], start[1] - start[0]).data());
            is_chosen_[first] = true;
        });
        Word killed = 0;
        for (std::span<const Entry> list : lists_) {
            for (std::size_t base = 0; base < list.size(); base += 64) {
                const std::size_t end = std::min(list.size(), base + 64);
                Word hits = 0;
                XSAT_UNROLL
                for (std::size_t at = base; at < end; ++at) hits = 2 * hits + is_chosen_[list[at].third];
                for (; hits; hits &= hits - 1) {
                    const int victim = list[end - 1 - std::size_t(std::countr_zero(hits))].victim;
                    killed |= has(live, victim), clear_bit(live, victim);
                }
            }
            spent += 25 + 0.8 * double(list.size());
        }
        for_each_bit(chosen.data(), int(chosen.size()), [&](int first) { is_chosen_[first] = false; });
        return killed;
    }

private:
    struct Entry {
        std::uint16_t third, victim;
    };

    std::size_t bits_;
    std::vector<std::uint32_t> starts_;  // by the last chosen option and an earlier one
    std::vector<Entry> entries_;
    std::vector<unsigned char> is_chosen_;
    std::vector<std::span<const Entry>> lists_;
};

}  // namespace xsat
