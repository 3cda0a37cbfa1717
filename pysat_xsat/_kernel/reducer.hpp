// The paper's reductions on a small weighted exact cover, held as bitsets so that a copy for each branch is cheap.
//
// With no negative literals, a 2-clause is what a signed variable is, and resolution is a case of rule 7. Three rules
// are left: an item's last option is taken, options with the same items merge, and `absorb`.
#pragma once

#include <bit>

#include "circuit.hpp"
#include "pocket.hpp"

namespace xsat {

template <class Visit>
void for_each_bit(const Word* words, int size, Visit visit) {
    for (int word = 0; word < size; ++word)
        for (Word bits = words[word]; bits; bits &= bits - 1) visit(64 * word + std::countr_zero(bits));
}

class Reducer {
public:
    void load(const Cover& cover, const Algebra& algebra);

    // Becomes the part of `whole` on these items, renumbered.
    void load(const Reducer& whole, const std::vector<int>& items);

    // Takes or drops an option, and reduces.
    void decide(int option, bool taken);
    void reduce();

    // Moves the items that are connected to some open one into `items`, and closes them. False if none is open.
    bool next_component(std::vector<int>& items);

    // The options of a component with at most 64 items, which are numbered by their place in the list.
    void list_options(const std::vector<int>& items, std::vector<Pocket::Option>& options) const;

    // How much deciding each live option is likely to settle, as (score, option).
    void rate_options(std::vector<std::pair<double, int>>& rated) const;

    // The log of the search that is left grows about in proportion to this.
    double excess() const;

    int items() const { return items_; }
    bool refuted() const { return factor.is_zero(); }
    Work copy_work() const { return 40 + 0.3 * double(bits_.size()) + 2.0 * options_; }

    Natural factor;
    Work* spent = nullptr;

private:
    Word* holders(int item) { return &bits_[std::size_t(item) * option_words_]; }
    Word* covered(int option) { return &bits_[covered_at_ + std::size_t(option) * item_words_]; }
    Word* open() { return covered(options_); }
    Word* changed() { return covered(options_ + 1); }  // items to look at again
    Word* touched() { return holders(items_); }        // options that may have a twin
    const Word* holders(int item) const { return const_cast<Reducer*>(this)->holders(item); }
    const Word* covered(int option) const { return const_cast<Reducer*>(this)->covered(option); }
    int& size(int item) { return counts_[item]; }
    int& degree(int option) { return counts_[items_ + option]; }

    void reset(int items, int options);
    void link(int item, int option);
    void kill(int option);
    void close(int item);
    void take(int option);
    void merge_twin(int option);
    void simplify_with(int item);
    bool absorb(int first, int second);

    const Algebra* algebra_ = nullptr;
    int items_ = 0, options_ = 0, item_words_ = 0, option_words_ = 0;
    std::size_t covered_at_ = 0;
    std::vector<Word> bits_;
    std::vector<int> counts_, short_;  // `short_` holds items that may have fewer than two options
    std::vector<Natural> weights_;
};

}  // namespace xsat
