// A table of states, and the arithmetic on its two columns.
#pragma once

#include "circuit/circuit.hpp"

namespace xsat {

struct Table {
    explicit Table(Budget& budget) : keys(budget), values(budget) {}

    void reserve(std::size_t entries, int words) {
        keys.reserve(entries * words);
        values.reserve(entries * limbs);
    }

    std::size_t bytes() const { return keys.bytes() + values.bytes(); }  // that it holds, used or not
    Limbs all_keys(int words) const { return {keys.data(), size * std::size_t(words)}; }

    void append(const Table& more, int words) {
        assert(more.limbs == limbs);
        reserve(size + more.size, words);
        std::copy_n(more.keys.data(), more.size * words, keys.data() + size * words);
        std::copy_n(more.values.data(), more.size * limbs, values.data() + size * limbs);
        size += more.size;
    }

    void widen(int more, Pulse& pulse) {
        if (more == limbs) return;
        assert(more > limbs || !size);
        values.reserve(size * more);
        for (std::size_t entry = size; entry-- > 0;) {
            for (int limb = more; limb-- > 0;)
                values[entry * more + limb] = limb < limbs ? values[entry * limbs + limb] : 0;
            pulse.beat(2 * more);
        }
        limbs = more;
    }

    Buffer<Word> keys, values;
    std::size_t size = 0;
    int limbs = 1;  // of each value
    int bits = 1;   // no value is longer
    bool is_sorted = true;
};

// Keys of a fixed number of words, or with Words = 0, of any. The last word is the most significant.
template <int Words>
struct Keys {
    int dynamic;

    int words() const { return Words ? Words : dynamic; }
    void copy(Word* to, const Word* from) const {
        for (int word = 0; word < words(); ++word) to[word] = from[word];
    }
    bool equal(const Word* left, const Word* right) const {
        Word difference = 0;
        for (int word = 0; word < words(); ++word) difference |= left[word] ^ right[word];
        return !difference;
    }
    bool less(const Word* left, const Word* right) const {
        int word = words() - 1;
        while (word > 0 && left[word] == right[word]) --word;
        return left[word] < right[word];
    }
    bool matches(const Word* key, const Word* mask, const Word* want) const {
        Word difference = 0;
        for (int word = 0; word < words(); ++word) difference |= (key[word] & mask[word]) ^ want[word];
        return !difference;
    }
    bool disjoint(const Word* left, const Word* right) const {
        Word common = 0;
        for (int word = 0; word < words(); ++word) common |= left[word] & right[word];
        return !common;
    }
};

constexpr int line_words = 8;  // of the processor's cache

inline void prefetch_value(const Word* value, std::size_t limbs) {
    for (std::size_t limb = 0; limb + 1 < limbs; limb += line_words) prefetch(value + limb);
    prefetch(value + limbs - 1);
}

// Values of a fixed number of limbs, or with Size = 0, of any. Each step is given limbs enough for a proven bound on
// its results, so no carry is ever lost.
template <int Size>
struct Sums {
    int dynamic;

    int limbs() const { return Size ? Size : dynamic; }
    void copy(Word* to, const Word* from) const {
        for (int limb = 0; limb < limbs(); ++limb) to[limb] = from[limb];
    }

    void add(Word* to, const Word* from) const { add_some(to, to, true, from, true); }

    // to = (take_left ? left : 0) + (take_right ? right : 0), of which one is taken. Short values need no branch.
    void add_some(Word* to, const Word* left, bool take_left, const Word* right, bool take_right) const {
        assert(take_left || take_right);
        if (Size == 0 && limbs() >= line_words)
            return take_left && take_right ? add_limbs(to, left, right, limbs()) : copy(to, take_left ? left : right);
        if constexpr (Size == 2) {
            Word a = left[0] & -Word(take_left), low = a + (right[0] & -Word(take_right));
            to[1] = (left[1] & -Word(take_left)) + (right[1] & -Word(take_right)) + (low < a);
            assert(to[1] >= (right[1] & -Word(take_right)));
            to[0] = low;
            return;
        }
        DoubleWord carry = 0;
        for (int limb = 0; limb < limbs(); ++limb, carry = carry >> 64) {
            carry = carry + DoubleWord(left[limb] & -Word(take_left)) + (right[limb] & -Word(take_right));
            to[limb] = Word(carry);
        }
        assert(!carry);
    }

    // to = (onto ? to : 0) + left * right
    void add_product(Word* to, bool onto, const Word* left, Limbs right) const {
        if constexpr (Size == 1) {
            assert(!Word((DoubleWord(*left) * right[0] + (onto ? *to : 0)) >> 64));
            *to = (onto ? *to : 0) + *left * right[0];
        } else if constexpr (Size == 2) {
            auto whole = [](const Word* limbs, bool both) { return DoubleWord(both ? limbs[1] : 0) << 64 | limbs[0]; };
            DoubleWord total = (onto ? whole(to, true) : 0) + whole(left, true) * whole(right.data(), right.size() > 1);
            to[0] = Word(total), to[1] = Word(total >> 64);
        } else {
            if (!onto) std::fill_n(to, limbs(), 0);
            Limbs own(left, limbs());
            add_product_limbs(to, limbs(), trimmed(own), right);
        }
    }
};

// Values that are nodes of a circuit.
struct Gates {
    Circuit* circuit;

    int limbs() const { return 1; }
    void copy(Word* to, const Word* from) const { *to = *from; }
    void add(Word* to, const Word* from) const { *to = circuit->gate(*to, *from, 1); }
    void add_some(Word* to, const Word* left, bool take_left, const Word* right, bool take_right) const {
        *to = take_left && take_right ? circuit->gate(*left, *right, 1) : take_left ? *left : *right;
    }
    void add_product(Word* to, bool onto, const Word* left, Limbs right) const {
        *to = circuit->gate(onto ? *to : 0, *left, right[0]);
    }
};

// Calls the job with the narrowest type that fits.
template <class Job>
void with_values(int limbs, Circuit* circuit, Job job) {
    if (circuit) return job(Gates{circuit});
    if (limbs == 1) return job(Sums<1>{1});
    if (limbs == 2) return job(Sums<2>{2});
    job(Sums<0>{limbs});
}

// The same for the innermost loops, where a loop over a few limbs costs more than its sums.
template <class Job>
void with_sums(int limbs, Job job) {
    auto as_fixed = [&]<int... Sizes>(Sums<Sizes>...) {
        return ((limbs == Sizes && (job(Sums<Sizes>{Sizes}), true)) || ...);
    };
    if (!as_fixed(Sums<1>{}, Sums<2>{}, Sums<3>{}, Sums<4>{}, Sums<5>{})) job(Sums<0>{limbs});
}

}  // namespace xsat
