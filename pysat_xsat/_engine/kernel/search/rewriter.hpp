// The paper's reductions on a small weighted exact cover, held as bitsets so that a copy for each branch is cheap.
//
// With no negative literals, a 2-clause is what a signed variable is, and resolution is a case of rule 7. Three rules
// are left: an item's last option is taken, options with the same items merge, and `absorb`.
#pragma once

#include "circuit/circuit.hpp"
#include "search/base_case.hpp"

namespace xsat {
// The lowest set bit, or -1.
inline int lowest(const Word* words, int size) {
    for (int word = 0; word < size; ++word)
        if (words[word]) return 64 * word + std::countr_zero(words[word]);
    return -1;
}

class Rewriter {
public:
    // Leaves out the aggregates. `value(option)` is positive if it is taken, and negative if it is ruled out.
    template <class Value>
    void load(const Problem& problem, const Algebra& algebra, Value value) {
        algebra_ = &algebra;
        reset(problem.exact, problem.options());
        weights_ = algebra.weights;
        for (int option = 0; option < options_; ++option) origin_of(option) = problem.is_slack(option) ? -1 : option;
        for (int item = 0; item < items_; ++item) {
            for (int option : problem.options_of[item]) link(item, option), set_bit(touched(), option);
            set_bit(changed(), item), short_.push_back(item);
        }
        for (int option = 0; option < options_; ++option)
            if (int known = value(option); known > 0 && !degree(option))
                factor = 0;
            else if (known)
                known > 0 ? take(option) : kill(option);
        reduce();
    }

    // Becomes the part of `whole` on these items, renumbered.
    void load(const Rewriter& whole, const std::vector<int>& items) {
        thread_local std::vector<int> number;
        number.assign(whole.options_, -1);
        int options = 0;
        for (int item : items)
            for_each_bit(whole.holders(item), whole.option_words_, [&](int option) {
                if (number[option] < 0) number[option] = options++;
            });
        algebra_ = whole.algebra_, spent = whole.spent;
        reset(int(items.size()), options);
        for (int item = 0; item < items_; ++item)
            for_each_bit(whole.holders(items[item]), whole.option_words_, [&](int option) {
                if (!degree(number[option]))
                    weights_[number[option]] = whole.weights_[option], origin_of(number[option]) = whole.origin(option);
                link(item, number[option]);
            });
    }

    // Takes or drops an option, and reduces.
    void decide(int option, bool taken) {
        taken ? take(option) : kill(option);
        reduce();
    }

    void reduce() {
        while (!refuted()) {
            if (!short_.empty()) {
                int item = short_.back();
                short_.pop_back();
                if (!has(open(), item) || size(item) > 1) continue;
                if (size(item))
                    take(lowest(holders(item), option_words_));
                else
                    factor = 0;
            } else if (int option = lowest(touched(), option_words_); option >= 0) {
                clear_bit(touched(), option);
                if (degree(option)) merge_twin(option);
            } else if (int item = lowest(changed(), item_words_); item >= 0) {
                clear_bit(changed(), item);
                if (has(open(), item)) simplify_with(item);
            } else {
                return;
            }
            *spent += 8;
        }
    }

    // Moves the items that are connected to some open one into `items`, and closes them. False if none is open.
    bool next_component(std::vector<int>& items) {
        int start = lowest(open(), item_words_);
        if (start < 0) return false;
        clear_bit(open(), start);
        items.assign(1, start);
        for (std::size_t next = 0; next < items.size(); ++next)
            for_each_bit(holders(items[next]), option_words_, [&](int option) {
                for (int word = 0; word < item_words_; ++word) {
                    Word reached = covered(option)[word] & open()[word];
                    open()[word] ^= reached;
                    for (; reached; reached &= reached - 1) items.push_back(64 * word + std::countr_zero(reached));
                }
                *spent += 4 + item_words_;
            });
        return true;
    }

    // The same, but a component that is larger than all the others together comes last.
    bool next_small_component(std::vector<int>& items) {
        if (!next_component(items)) return false;
        std::size_t others = 0;
        for (int word = 0; word < item_words_; ++word) others += count_bits(open()[word]);
        if (!others || others >= items.size()) return true;
        const std::vector<int> largest = items;
        next_component(items);
        for (int item : largest) set_bit(open(), item);
        return true;
    }

    bool has_component() const { return lowest(covered(options_), item_words_) >= 0; }

    // The option of the problem that is chosen just when this one is, or -1 if it stands for several or for a slack.
    int origin(int option) const { return counts_[items_ + options_ + option]; }

    // The options of a component with at most 64 items, which are numbered by their place in the list.
    void list_options(const std::vector<int>& items, std::vector<BaseCase::Option>& options) const {
        thread_local std::vector<int> number;
        number.assign(options_, -1);
        options.clear();
        for (std::size_t place = 0; place < items.size(); ++place)
            for_each_bit(holders(items[place]), option_words_, [&](int option) {
                if (number[option] < 0) number[option] = int(options.size()), options.push_back({0, &weights_[option]});
                options[number[option]].items |= Word(1) << place;
            });
        *spent += 20.0 * double(options.size());
    }

    // How much deciding each live option is likely to settle, as (score, option).
    // Taking an option kills its rivals. Dropping it shortens its items, and in a 2-clause takes the other one.
    void rate_options(std::vector<std::pair<double, int>>& rated) const {
        rated.clear();
        for (int option = 0; option < options_; ++option) {
            if (!counts_[items_ + option]) continue;
            int taken = 0, dropped = 0;
            for_each_bit(covered(option), item_words_, [&](int item) {
                taken += std::min(counts_[item], 8);
                dropped += counts_[item] == 3 ? 4 : counts_[item] == 4 ? 2 : 1;
                if (counts_[item] == 2)
                    for_each_bit(holders(item), option_words_,
                                 [&](int other) { dropped += other == option ? 0 : 6 * counts_[items_ + other]; });
            });
            rated.emplace_back(double(taken) * taken * dropped, option);
        }
        *spent += 12.0 * double(rated.size());
    }

    // The log of the search that is left grows about in proportion to this.
    double excess() const {
        int total = 0;
        for (int item = 0; item < items_; ++item) total += counts_[item] > 2 ? std::min(counts_[item], 8) - 1 : 0;
        return total / 2.0;
    }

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
    const Word* holders(int item) const { return const_cast<Rewriter*>(this)->holders(item); }
    const Word* covered(int option) const { return const_cast<Rewriter*>(this)->covered(option); }
    int& size(int item) { return counts_[item]; }
    int& degree(int option) { return counts_[items_ + option]; }
    int& origin_of(int option) { return counts_[items_ + options_ + option]; }

    void reset(int items, int options) {
        items_ = items, options_ = options, item_words_ = items / 64 + 1, option_words_ = options / 64 + 1;
        covered_at_ = std::size_t(items + 1) * option_words_;
        bits_.assign(covered_at_ + std::size_t(options + 2) * item_words_, 0);
        counts_.assign(items + 2 * options, 0);
        weights_.resize(options), short_.clear();
        for (int item = 0; item < items; ++item) set_bit(open(), item);
        factor = 1;
        *spent += copy_work();
    }

    void link(int item, int option) {
        assert(has(open(), item) && !has(holders(item), option));
        set_bit(holders(item), option), set_bit(covered(option), item);
        ++size(item), ++degree(option);
        *spent += 8;
    }

    void kill(int option) {
        for_each_bit(covered(option), item_words_, [&](int item) {
            clear_bit(holders(item), option), set_bit(changed(), item);
            if (--size(item) < 2) short_.push_back(item);
        });
        std::fill_n(covered(option), item_words_, 0);
        *spent += 10 + 5 * std::exchange(degree(option), 0);
    }

    // For an item that the others imply.
    void close(int item) {
        assert(has(open(), item));
        for_each_bit(holders(item), option_words_, [&](int option) {
            clear_bit(covered(option), item), set_bit(touched(), option), --degree(option);
        });
        std::fill_n(holders(item), option_words_, 0);
        clear_bit(open(), item);
        *spent += 10 + 5 * std::exchange(size(item), 0);
    }

    void take(int option) {
        assert(degree(option) > 0);
        algebra_->multiply(factor, weights_[option]);
        for_each_bit(covered(option), item_words_, [&](int item) {
            for_each_bit(holders(item), option_words_, [&](int rival) {
                if (rival != option) kill(rival);
            });
            close(item);
        });
    }

    // Rules 8 and 11.
    void merge_twin(int option) {
        for_each_bit(holders(lowest(covered(option), item_words_)), option_words_, [&](int other) {
            *spent += 3;
            if (other == option || degree(other) != degree(option)) return;
            if (!std::equal(covered(option), covered(option) + item_words_, covered(other))) return;
            algebra_->add_product(weights_[option], weights_[other], 1);
            origin_of(option) = -1;
            kill(other);
        });
    }

    // An item that lacks at most one of this one's options holds one of the first two, or two of the first three.
    void simplify_with(int item) {
        int leading[3] = {}, found = 0;
        for (int word = 0; word < option_words_ && found < 3; ++word)
            for (Word bits = holders(item)[word]; bits && found < 3; bits &= bits - 1)
                leading[found++] = 64 * word + std::countr_zero(bits);
        *spent += 15;
        for (int word = 0; word < item_words_; ++word) {
            Word a = covered(leading[0])[word], b = covered(leading[1])[word], c = covered(leading[2])[word];
            for (Word others = found == 2 ? a | b : (a & b) | (c & (a | b)); others; others &= others - 1) {
                int other = 64 * word + std::countr_zero(others);
                if (other != item && absorb(item, other)) return;
            }
        }
    }

    // Rules 5, 6, 7, 9 and 10. If `first` is C or (x, C) and `second` is (C, D), then D is empty, or stands for x.
    bool absorb(int first, int second) {
        int x = -1;
        *spent += 4 + option_words_;
        for (int word = 0; word < option_words_; ++word) {
            Word own = holders(first)[word] & ~holders(second)[word];
            if (own && (x >= 0 || (own & (own - 1)))) return false;
            if (own) x = 64 * word + std::countr_zero(own);
        }
        if (x >= 0 && size(first) == 2 && size(second) > 2) {
            // Resolving a variable with many occurrences of both signs would hide a good one to branch on.
            int y = -1;
            for_each_bit(holders(first), option_words_, [&](int option) { y = option == x ? y : option; });
            if (degree(x) > 1 && degree(y) != 2 && (degree(x) != 3 || degree(y) != 3)) return false;
        }
        for (int word = 0; word < option_words_; ++word) {
            for (Word rest = holders(second)[word] & ~holders(first)[word]; rest; rest &= rest - 1) {
                int heir = 64 * word + std::countr_zero(rest);
                Word clash = x < 0;
                for (int at = 0; at < item_words_ && !clash; ++at) clash = covered(heir)[at] & covered(x)[at];
                if (clash) {
                    kill(heir);
                    continue;
                }
                algebra_->multiply(weights_[heir], weights_[x]);
                for_each_bit(covered(x), item_words_, [&](int item) {
                    if (item != first) link(item, heir);
                });
                set_bit(touched(), heir);
                for (int at = 0; at < item_words_; ++at) changed()[at] |= covered(heir)[at];
            }
        }
        if (x >= 0) kill(x);
        close(first);
        return true;
    }

    const Algebra* algebra_ = nullptr;
    int items_ = 0, options_ = 0, item_words_ = 0, option_words_ = 0;
    std::size_t covered_at_ = 0;
    std::vector<Word> bits_;
    std::vector<int> counts_;  // the sizes of the items, then the degrees and the origins of the options
    std::vector<int> short_;   // items that may have fewer than two options
    std::vector<Natural> weights_;
};

}  // namespace xsat
