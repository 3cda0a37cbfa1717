// A cover laid out as bitsets for "branch".
#pragma once

#include "core/problem.hpp"
#include "search/board_loops.hpp"

namespace xsat {

// An item with a silent singleton need not be covered, as long as each of its options has an item that must be.
// Such items get no count and are never branched on.
inline std::vector<char> optional_items(const Problem& problem, std::vector<char>& implicit) {
    std::vector<char> optional(problem.items());
    std::vector<int> needed(problem.options());
    for (int option = 0; option < problem.options(); ++option) needed[option] = int(problem.items_of[option].size());
    for (int item = 0; item < problem.items(); ++item) {
        auto options = problem.options_of[item];
        auto is_slack = [&](int option) { return problem.items_of[option].size() == 1 && problem.silent[option]; };
        auto slack = std::ranges::find_if(options, is_slack);
        if (slack == options.end()) continue;
        if (!std::ranges::all_of(options, [&](int option) { return option == *slack || needed[option] > 1; })) continue;
        optional[item] = implicit[*slack] = true;
        for (int option : options) --needed[option];
    }
    return optional;
}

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
    explicit Layout(const Problem& problem) {
        std::vector<char> placed(problem.options());
        std::vector<char> optional = optional_items(problem, placed);
        BoardView view{};
        std::vector<int> place(problem.items()), options;
        for (bool kind : {false, true}) {
            for (int item = 0; item < problem.items(); ++item)
                if (optional[item] == kind) place[item] = view.stride++;
            view.stride = (view.stride + 7) / 8 * 8;
            if (!kind) view.groups = view.stride / 8;
        }
        for (int item = 0; item < problem.items(); ++item)
            for (int option : problem.options_of[item])
                if (!std::exchange(placed[option], true)) options.push_back(option);
        for (int option : options)
            view.degree = std::max(view.degree, int(problem.items_of[option].size() + 1) / 2 * 2);
        view.words = std::max(1, int(options.size() + 63) / 64), view.open_words = std::max(1, (view.stride + 63) / 64);

        std::vector<CacheLine> masks(std::size_t(view.words) * view.stride / 8 + 1);
        items.resize(std::size_t(problem.options()) * view.degree),
            covers.resize(std::size_t(problem.options()) * view.open_words);
        for (std::size_t bit = 0; bit < options.size(); ++bit) {
            std::size_t option = options[bit];
            auto own = problem.items_of[options[bit]];
            for (int i = 0; i < view.degree; ++i) {
                int item = items[option * view.degree + i] =
                    std::uint16_t(place[own[std::min(i, int(own.size()) - 1)]]);
                masks[(bit / 64 * view.stride + item) / 8].words[item % 8] |= Word(1) << bit % 64;
                covers[option * view.open_words + item / 64] |= Word(1) << item % 64;
            }
        }
        view.items = items.data(), view.covers = covers.data();

        root.resize(view.node_words());
        for (int item : place) root[BoardView::size + item / 64] |= Word(1) << item % 64;
        set_first_bits(&root[BoardView::size + view.open_words], view.words, int(options.size()));

        boards.push_back({view, std::move(masks), std::move(options)});
        for (int words = view.words * 2 / 3; words; words = words * 2 / 3)
            boards.push_back(
                {view, std::vector<CacheLine>(std::size_t(words) * view.stride / 8 + 1), std::vector<int>(64 * words)});
        for (Board& board : boards) board.view.masks = board.masks[0].words, board.view.options = board.options.data();
    }

    std::vector<Board> boards;  // the whole problem, then room for boards of two thirds of the words each
    std::vector<Word> root;     // the node in which all is open and alive, with no header
    std::vector<std::uint16_t> items;
    std::vector<Word> covers;
};

void set_first_bits(Word* words, int size, int bits);

}  // namespace xsat
