// A problem laid out as bitsets for "branch". Each row has a bit for each option, and a chosen option kills those in
// its rows. An exact item is a row. So is what clashes with one colour, and what one option excludes by clauses of two.
#pragma once

#include <array>
#include <map>

#include "core/problem.hpp"
#include "core/tuning.hpp"
#include "search/board_loops.hpp"

namespace xsat {

inline void set_first_bits(Word* words, int size, int bits) {
    for (int word = 0; word < size; ++word, bits -= 64)
        words[word] = bits >= 64 ? ~Word(0) : (Word(1) << std::max(bits, 0)) - 1;
}

struct alignas(64) CacheLine {
    Word words[8];
};

// Deeper in the search a board holds only the options that are still alive, and so has fewer words.
struct Board {
    BoardView view;
    std::vector<CacheLine> masks;
    std::vector<int> options;
};

struct Layout {
    explicit Layout(const Problem& problem)
        : bit(problem.options(), -1), row(problem.exact), is_optional(problem.exact), is_implicit(problem.options()) {
        find_optional_items(problem);
        BoardView view{};
        std::vector<std::vector<int>> victims, rows_of(problem.options());
        std::vector<int> options;
        for (bool kind : {false, true}) {
            for (int item = 0; item < problem.exact; ++item) {
                if (is_optional[item] != kind) continue;
                row[item] = int(victims.size());
                victims.emplace_back(problem.options_of[item].begin(), problem.options_of[item].end());
                for (int option : problem.options_of[item]) rows_of[option].push_back(row[item]);
            }
            if (!kind) victims.resize(8 * (view.groups = int(victims.size() + 7) / 8));
        }
        add_aggregate_rows(problem, victims, rows_of);
        for (int item = 0; item < problem.exact; ++item)
            for (int option : problem.options_of[item])
                if (!is_implicit[option] && bit[option] < 0)
                    bit[option] = int(options.size()), options.push_back(option);
        if (options.size() <= 2048) take_out_nogoods(problem);  // their index has an entry for each pair
        for (int option : options) view.degree = std::max(view.degree, int(rows_of[option].size() + 1) / 2 * 2);
        view.stride = int(victims.size() + 7) / 8 * 8;
        view.words = std::max(1, int(options.size() + 63) / 64), view.open_words = std::max(1, (view.stride + 63) / 64);
        assert(view.stride <= 1 << 16);

        std::vector<CacheLine> masks(std::size_t(view.words) * view.stride / 8 + 1);
        for (std::size_t at = 0; at < victims.size(); ++at)
            for (int option : victims[at])
                if (bit[option] >= 0)
                    masks[(bit[option] / 64 * view.stride + at) / 8].words[at % 8] |= Word(1) << bit[option] % 64;
        items.resize(std::size_t(problem.options()) * view.degree),
            covers.resize(std::size_t(problem.options()) * view.open_words);
        for (std::size_t option : options) {
            for (int i = 0; i < view.degree; ++i) {
                int own = rows_of[option][std::min(i, int(rows_of[option].size()) - 1)];
                items[option * view.degree + i] = std::uint16_t(own), set_bit(&covers[option * view.open_words], own);
            }
        }
        view.items = items.data(), view.covers = covers.data();

        root.resize(view.node_words());
        set_first_bits(&root[BoardView::size], view.open_words, view.stride);
        for (int padding = problem.exact - int(std::ranges::count(is_optional, 1)); padding < 8 * view.groups;
             ++padding)
            clear_bit(&root[BoardView::size], padding);
        set_first_bits(&root[BoardView::size + view.open_words], view.words, int(options.size()));

        boards.push_back({view, std::move(masks), std::move(options)});
        for (int words = view.words * 2 / 3; words; words = words * 2 / 3)
            boards.push_back(
                {view, std::vector<CacheLine>(std::size_t(words) * view.stride / 8 + 1), std::vector<int>(64 * words)});
        for (Board& board : boards) board.view.masks = board.masks[0].words, board.view.options = board.options.data();
    }

    std::vector<Board> boards;  // the whole problem, then space for boards of two thirds of the words each
    std::vector<Word> root;     // the node in which all is open and alive, with no header
    std::vector<std::uint16_t> items;
    std::vector<Word> covers;
    std::vector<int> bit, row;                   // on the first board, of each option and exact item
    std::vector<char> is_optional, is_implicit;  // items that need no cover, and their singletons
    std::vector<std::array<int, 4>> nogoods;     // three or four bits that exclude each other together; -1 pads
    std::vector<int> other_aggregates;           // those that are neither rows nor nogoods

private:
    // An item with a silent singleton need not be covered, as long as each of its options has an item that must be.
    // Such items get no count and are never branched on.
    void find_optional_items(const Problem& problem) {
        std::vector<int> needed(problem.options());
        for (int item = 0; item < problem.exact; ++item)
            for (int option : problem.options_of[item]) ++needed[option];
        for (int item = 0; item < problem.exact; ++item) {
            auto options = problem.options_of[item];
            auto slack = std::ranges::find_if(options, [&](int option) { return problem.is_slack(option); });
            if (slack == options.end()) continue;
            if (!std::ranges::all_of(options, [&](int option) { return option == *slack || needed[option] > 1; }))
                continue;
            is_optional[item] = is_implicit[*slack] = true;
            for (int option : options) --needed[option];
        }
    }

    // The option that makes this literal of a clause false, or -1.
    static int falsifier(const Problem& problem, int option, Amount amount) {
        if (amount < 0) return option;
        for (int item : problem.items_of[option])
            if (auto both = problem.options_of[item]; problem.is_sign(item) && both.size() == 2)
                return both[0] + both[1] - option;
        return -1;
    }

    void take_out_nogoods(const Problem& problem) {
        std::vector<int> rest;
        for (int item : other_aggregates) {
            std::array bits{-1, -1, -1, -1};
            std::size_t size = problem.options_of[item].size(), found = 0;
            if (problem.rules[item].kind == Rule::clause && (size == 3 || size == 4))
                problem.options_of.each(item, [&](int option, Amount amount) {
                    if (int other = falsifier(problem, option, amount); other >= 0 && bit[other] >= 0)
                        bits[found++] = bit[other];
                });
            found == size ? nogoods.push_back(bits) : rest.push_back(item);
        }
        nogoods.size() < tuning::many_nogoods ? nogoods.clear() : other_aggregates.swap(rest);
    }

    void add_aggregate_rows(const Problem& problem, std::vector<std::vector<int>>& victims,
                            std::vector<std::vector<int>>& rows_of) {
        std::map<int, std::vector<int>> excluded;
        for (int item = problem.exact; item < problem.items(); ++item) {
            auto options = problem.options_of[item];
            const Amount* amounts = problem.options_of.amounts(item);
            if (problem.rules[item].kind == Rule::colour) {
                std::map<Amount, int> row_of;
                problem.options_of.each(item, [&](int option, Amount colour) {
                    rows_of[option].push_back(row_of.emplace(colour, victims.size() + row_of.size()).first->second);
                });
                victims.resize(victims.size() + row_of.size());
                for (auto [colour, own] : row_of)
                    for (std::size_t at = 0; at < options.size(); ++at)
                        if (amounts[at] != colour) victims[own].push_back(options[at]);
                continue;
            }
            bool is_pair = problem.rules[item].kind == Rule::clause && options.size() == 2;
            int a = is_pair ? falsifier(problem, options[0], amounts[0]) : -1,
                b = is_pair ? falsifier(problem, options[1], amounts[1]) : -1;
            if (a >= 0 && b >= 0 && !is_implicit[a] && !is_implicit[b])
                excluded[a].push_back(b), excluded[b].push_back(a);
            else if (!options.empty())
                other_aggregates.push_back(item);
        }
        for (auto& [option, others] : excluded)
            rows_of[option].push_back(int(victims.size())), victims.push_back(std::move(others));
    }
};

}  // namespace xsat
