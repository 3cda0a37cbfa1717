// Numbers for lists of words: the same list always gets the same number.
#pragma once

#include "core/cache.hpp"

namespace xsat {

class Interner {
public:
    explicit Interner(Budget& budget) : words_(budget), ends_(budget), index_(budget) { clear(); }

    std::size_t size() const { return size_; }
    Limbs operator[](std::size_t number) const {
        assert(number < size_);
        return {words_.data() + ends_[number], words_.data() + ends_[number + 1]};
    }

    void clear() { size_ = 0, ends_.fill_zero(1), index_.fill_zero(slots_ = 64); }

    // A new list gets the number `size()`.
    std::uint32_t number_of(Limbs list) {
        assert(2 * size_ <= slots_ && std::has_single_bit(slots_));
        Word hash = hash_words(list) >> 32, slot = hash * slots_ >> 32;
        for (; index_[slot]; slot = (slot + 1) & (slots_ - 1))
            if (auto number = std::uint32_t(index_[slot] - 1);
                index_[slot] >> 32 == hash && std::ranges::equal((*this)[number], list))
                return number;
        if (size_ >> 30) throw OverBudget();
        ends_.reserve(size_ + 2), words_.reserve(ends_[size_] + list.size());
        std::ranges::copy(list, words_.data() + ends_[size_]);
        ends_[size_ + 1] = ends_[size_] + list.size();
        index_[slot] = hash << 32 | ++size_;
        if (2 * size_ > slots_) grow();
        return std::uint32_t(size_ - 1);
    }

private:
    void grow() {
        index_.reserve(3 * slots_);
        std::copy_n(index_.data(), slots_, index_.data() + 2 * slots_);
        Limbs old(index_.data() + 2 * slots_, slots_);
        index_.fill_zero(slots_ *= 2);
        for (Word entry : old) {
            Word slot = (entry >> 32) * slots_ >> 32;
            while (entry && index_[slot]) slot = (slot + 1) & (slots_ - 1);
            if (entry) index_[slot] = entry;
        }
    }

    Buffer<Word> words_, ends_, index_;  // a slot holds half a hash, and the number plus one
    std::size_t size_ = 0, slots_ = 0;
};

}  // namespace xsat
