// The clauses of "branch", as a bitset of clauses for each literal. When most are met, a node copies the rest to a
// smaller sheet for its subtree.
#pragma once

#include "core/pulse.hpp"
#include "search/board.hpp"
#include "search/clause_loops.hpp"

namespace xsat {

class ClauseFilter {
public:
    ClauseFilter(const Problem& problem, const Layout& layout, std::size_t depths, int instructions)
        : scan_(clause_scan(instructions)), words_(layout.boards[0].view.words), sheets_(1), levels_(depths + 2) {
        for (int item : layout.other_aggregates) {
            if (problem.rules[item].kind != Rule::clause) continue;
            problem.options_of.each(item, [&](int option, Amount amount) {
                clauses_.add(layout.bit[option] + (amount < 0) * 64 * words_);
            });
            sheets_[0].clauses.push_back(clauses_.size()), clauses_.end_list();
        }
        fill(sheets_[0], levels_[0], std::vector<Word>(words_, ~Word(0)).data());
        levels_[0].applied.assign(2 * words_, 0);
    }

    bool is_settled(int depth) const { return !levels_[depth + 1].count; }

    // Calls force(literal) for the last literal of a clause: a bit, or past those of the board, a bit that must not
    // be chosen. False if a clause is broken.
    template <class Force>
    bool admit(int depth, const Word* chosen, const Word* live, Force force, Work& spent) {
        Level &parent = levels_[depth], &level = levels_[depth + 1];
        if (!(level.count = parent.count)) return true;
        // It shrinks once the subtree has lost as much on the wide sheet as the copy costs.
        double width = 64.0 * double(sheets_[parent.sheet].size), count = double(parent.count) + 64 * clause_block;
        if (depth && (scanned_ - parent.born) * (1 - count / width) > copy_work * count) shrink(parent, spent);
        const Sheet& sheet = sheets_[level.sheet = parent.sheet];
        const std::size_t size = sheet.size;
        assert(parent.open.size() == size && parent.count <= sheet.clauses.size());
        level.open.resize(size), level.applied.resize(2 * words_), level.live.assign(live, live + words_);
        units_.resize(std::max(size, units_.size())), met_.clear(), undecided_.clear();
        for (int word = 0; word < 2 * words_; ++word) {
            int own = word - (word >= words_) * words_;
            level.applied[word] = word < words_ ? chosen[own] : ~(chosen[own] | live[own]);
            for (Word bits = level.applied[word] & ~parent.applied[word] & sheet.present[word]; bits; bits &= bits - 1)
                met_.push_back(sheet.row(64 * word + std::countr_zero(bits)));
            for (Word bits = live[own] & sheet.present[word]; bits; bits &= bits - 1)
                undecided_.push_back(sheet.row(64 * word + std::countr_zero(bits)));
        }
        Work work = 0.15 * double(size * (met_.size() + undecided_.size() + 10));
        level.born = scanned_ += work, spent += 30 + work + 2.0 * double(met_.size() + undecided_.size());
        Word* __restrict units = units_.data();
        std::ptrdiff_t left = scan_(met_, undecided_, size, parent.open.data(), level.open.data(), units);
        level.count = std::max<std::ptrdiff_t>(left, 0);
        for (std::size_t at = 0; at < size && left > 0; ++at) {
            while (units[at]) {
                auto candidates = clauses_[sheet.clauses[64 * at + std::countr_zero(units[at])]];
                int literal =
                    *std::ranges::find_if(candidates, [&](int own) { return has(level.live.data(), option_bit(own)); });
                force(literal);
                const Word* __restrict row = sheet.row(literal);
                for (std::size_t later = at; later < size; ++later) units[later] &= ~row[later];
                spent += 20 + 0.15 * double(size);
            }
        }
        return left >= 0;
    }

    void descend() { std::swap(levels_[1], levels_[2]); }

    // False if there are too many open clauses for the key to be met again.
    bool extend_key(int depth, std::vector<Word>& key) const {
        const Level& level = levels_[depth + 1];
        key.push_back(level.count);
        if (!level.count || level.count > 32) return !level.count;
        for_each_bit(level.open.data(), int(level.open.size()),
                     [&](int at) { key.push_back(sheets_[level.sheet].clauses[at]); });
        return true;
    }

private:
    static constexpr Work copy_work = 15;  // for each clause

    struct Sheet {
        const Word* row(int literal) const { return &rows[starts[literal]]; }

        std::vector<int> clauses;
        std::size_t size = 0;             // of a row, in words
        std::vector<Word> present, rows;  // the literals that have a row
        std::vector<std::size_t> starts;
    };
    struct Level {
        std::size_t sheet = 0, count = 0;
        Work born = 0;
        std::vector<Word> open;           // the clauses of the sheet that are not yet met
        std::vector<Word> applied, live;  // the true literals, and the live options, when that was worked out
    };

    int option_bit(int literal) const { return literal - (literal >= 64 * words_) * 64 * words_; }

    void fill(Sheet& sheet, Level& level, const Word* live) const {
        sheet.size =
            ((level.count = sheet.clauses.size()) + 64 * clause_block - 1) / (64 * clause_block) * clause_block;
        sheet.present.assign(2 * words_, 0), sheet.starts.resize(128 * words_), sheet.rows.clear();
        for (std::size_t at = 0; at < sheet.clauses.size(); ++at) {
            for (int literal : clauses_[sheet.clauses[at]]) {
                if (!has(live, option_bit(literal))) continue;
                if (!has(sheet.present.data(), literal)) {
                    set_bit(sheet.present.data(), literal), sheet.starts[literal] = sheet.rows.size();
                    sheet.rows.resize(sheet.rows.size() + sheet.size);
                }
                set_bit(&sheet.rows[sheet.starts[literal]], int(at));
            }
        }
        level.open.resize(sheet.size);
        set_first_bits(level.open.data(), int(sheet.size), int(level.count));
    }

    // Only the node's own subtree uses the sheets after its own, so the next one is free.
    void shrink(Level& level, Work& spent) {
        sheets_.resize(std::max(sheets_.size(), level.sheet + 2));
        const Sheet& wide = sheets_[level.sheet];
        Sheet& narrow = sheets_[++level.sheet];
        narrow.clauses.clear();
        for_each_bit(level.open.data(), int(wide.size), [&](int at) { narrow.clauses.push_back(wide.clauses[at]); });
        fill(narrow, level, level.live.data());
        assert(narrow.size <= wide.size);
        spent += copy_work * double(level.count), level.born = scanned_;
    }

    ClauseScan* scan_;
    int words_;
    Lists clauses_;
    std::vector<Sheet> sheets_;
    std::vector<Level> levels_;  // the first is for what is above the root
    std::vector<Word> units_;
    std::vector<const Word*> met_, undecided_;
    Work scanned_ = 0;
};

}  // namespace xsat
