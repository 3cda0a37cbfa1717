// Merging two sorted runs of a table's entries into one, in which equal keys are added up.
#pragma once

#include "tables/table.hpp"

namespace xsat {

template <class K, class V>
class RunMerger {
public:
    RunMerger(K keys, V values, const Table& from, Table& to)
        : keys_(keys),
          values_(values),
          in_keys_(from.keys.data()),
          in_values_(from.values.data()),
          out_keys_(to.keys.data()),
          out_values_(to.values.data()) {}

    // The runs meet at `middle`. The result starts at `at`, which is at most `begin`. Returns where it ends.
    // Each comparison waits for the one before, so the lower and the upper keys are merged side by side.
    XSAT_NOINLINE std::size_t merge(std::size_t begin, std::size_t middle, std::size_t end, std::size_t at) const {
        const RunMerger own = *this;  // a copy cannot alias the results, and so stays in registers
        assert(at <= begin && begin <= middle && middle <= end);
        if (std::min(middle - begin, end - middle) < 32) return own.finish(begin, middle, middle, end, at);
        const std::size_t left_cut = (begin + middle) / 2;
        std::size_t right_cut = middle;
        for (std::size_t beyond = end; right_cut < beyond;) {
            const std::size_t tried = (right_cut + beyond) / 2;
            keys_.less(key(tried), key(left_cut)) ? right_cut = tried + 1 : beyond = tried;
        }
        const std::size_t gap = (left_cut - begin) + (right_cut - middle);
        std::size_t left = begin, right = middle, upper_left = left_cut, upper_right = right_cut, next = at;
        while (std::size_t sure =
                   std::min({left_cut - left, right_cut - right, middle - upper_left, end - upper_right}))
            for (sure += next; next < sure; ++next)
                own.take(left, right, next), own.take(upper_left, upper_right, next + gap);
        const std::size_t lower_end = own.finish(left, left_cut, right, right_cut, next);
        const std::size_t upper_end = own.finish(upper_left, middle, upper_right, end, next + gap);
        return own.move(out_keys_, out_values_, at + gap, upper_end, lower_end);
    }

private:
    const Word* key(std::size_t entry) const { return in_keys_ + entry * keys_.words(); }

    XSAT_INLINE void take(std::size_t& left, std::size_t& right, std::size_t at) const {
        const std::size_t limbs = values_.limbs();
        const Word *a = key(left), *b = key(right);
        const bool takes_left = !keys_.less(b, a), takes_right = !keys_.less(a, b);
        keys_.copy(out_keys_ + at * keys_.words(), takes_left ? a : b);
        values_.add_some(out_values_ + at * limbs, in_values_ + left * limbs, takes_left, in_values_ + right * limbs,
                         takes_right);
        left += takes_left, right += takes_right;
    }

    XSAT_INLINE std::size_t finish(std::size_t left, std::size_t left_end, std::size_t right, std::size_t right_end,
                                   std::size_t at) const {
        for (; left < left_end && right < right_end; ++at) take(left, right, at);
        return left < left_end ? move(in_keys_, in_values_, left, left_end, at)
                               : move(in_keys_, in_values_, right, right_end, at);
    }

    std::size_t move(const Word* keys, const Word* values, std::size_t begin, std::size_t end, std::size_t at) const {
        const std::size_t words = keys_.words(), limbs = values_.limbs(), count = end - begin;
        std::memmove(out_keys_ + at * words, keys + begin * words, 8 * count * words);
        std::memmove(out_values_ + at * limbs, values + begin * limbs, 8 * count * limbs);
        return at + count;
    }

    K keys_;
    V values_;
    const Word *in_keys_, *in_values_;
    Word *out_keys_, *out_values_;
};

}  // namespace xsat
