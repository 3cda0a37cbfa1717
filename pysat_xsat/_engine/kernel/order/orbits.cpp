// Options of one item that a symmetry of the problem maps to each other are in as many solutions. Hashes propose each
// symmetry, by colour refinement with no backtracking, and it is then checked exactly.
#include <cmath>
#include <map>
#include <optional>
#include <tuple>

#include "core/cache.hpp"
#include "order/order.hpp"

namespace xsat {
namespace {

Word mixed(Word first, Word second) {
    Word both[] = {first, second};
    return hash_words(both);
}

struct Colouring {
    std::vector<Word> options, items;
};

class Symmetries {
public:
    Symmetries(const Problem& problem, Pulse& pulse) : problem_(problem), pulse_(pulse) {
        for (const Natural& weight : problem.weights) base_.options.push_back(hash_words(weight.limbs()));
        for (int item = 0; item < problem.items(); ++item) {
            const Rule& rule = problem.rules[item];
            Word fields[] = {Word(rule.kind), Word(rule.low), Word(rule.high), Word(problem.hidden[item])};
            base_.items.push_back(hash_words(fields));
        }
        stabilise(base_);
    }

    // One item of each colour that has several options alike. First the most options for each colour, then the fewest
    // options, then the most connected.
    std::vector<int> promising_items() const {
        std::map<Word, std::tuple<double, int, std::size_t, int>> rated;
        for (int item = 0; item < problem_.exact; ++item) {
            if (problem_.hidden[item] || problem_.options_of[item].size() < 2 || rated.contains(base_.items[item]))
                continue;
            std::vector<Word> colours;
            std::size_t reach = 0;
            for (int option : problem_.options_of[item])
                colours.push_back(base_.options[option]), reach += problem_.items_of[option].size();
            // Rounded, since refinement also joins a few options that no symmetry does.
            double gain = double(colours.size()) / double(distinct(colours));
            rated[base_.items[item]] = {gain < tuning::least_symmetry ? 0 : std::round(gain), -int(colours.size()),
                                        reach, item};
        }
        std::vector<std::tuple<double, int, std::size_t, int>> ranked;
        for (auto& entry : rated) ranked.push_back(entry.second);
        std::ranges::sort(ranked, std::greater<>());
        std::vector<int> items;
        for (auto [gain, fewness, reach, item] : ranked)
            if (gain > 0 && items.size() < 3) items.push_back(item);
        return items;
    }

    // (option, how many options of the item it stands for)
    std::vector<std::pair<int, int>> orbits_in(int item, Work effort) {
        std::vector<std::pair<int, int>> orbits;
        std::vector<char> is_placed(problem_.options());
        for (int first : problem_.options_of[item]) {
            if (is_placed[first]) continue;
            orbits.emplace_back(first, 1);
            std::optional<Path> path;
            for (int other : problem_.options_of[item]) {
                if (other <= first || is_placed[other] || base_.options[other] != base_.options[first] ||
                    spent > effort)
                    continue;
                if (!path) path = descend(first, effort);
                if (follows(*path, other)) is_placed[other] = true, ++orbits.back().second;
            }
        }
        return orbits;
    }

    Work spent = 0;

private:
    // Options are singled out one after another until all have their own colour.
    struct Path {
        int first;
        std::vector<std::pair<Word, int>> turns;  // the colour of each, and the rounds of refinement after it
        Colouring end;
    };

    static std::size_t distinct(std::vector<Word> colours) {
        std::ranges::sort(colours);
        return std::unique(colours.begin(), colours.end()) - colours.begin();
    }

    void refine(Colouring& colouring) {
        auto pass = [](const Lists& lists, std::vector<Word>& own, const std::vector<Word>& others) {
            for (int list = 0; list < lists.size(); ++list) {
                Word near = 0;
                lists.each(list, [&](int other, Amount amount) { near += others[other] * (2 * Word(amount) + 1); });
                own[list] = mixed(own[list], near);
            }
        };
        pass(problem_.options_of, colouring.items, colouring.options),
            pass(problem_.items_of, colouring.options, colouring.items);
        spend(2.0 * double(problem_.items_of.entries()) + 5.0 * (problem_.items() + problem_.options()));
    }

    int stabilise(Colouring& colouring) {
        int rounds = 0;
        for (std::size_t before = 0, now = 1; now > before && rounds < 64; ++rounds)
            refine(colouring), before = std::exchange(now, distinct(colouring.options) + 1),
                               spend(30.0 * problem_.options());
        return rounds;
    }

    void spend(Work work) { spent += work, pulse_.beat(work); }

    // The live options, or the items that have any, by colour.
    static std::vector<std::pair<Word, int>> in_order(const std::vector<Word>& colours, const Lists& lists) {
        std::vector<std::pair<Word, int>> sorted;
        for (int at = 0; at < lists.size(); ++at)
            if (!lists[at].empty()) sorted.emplace_back(colours[at], at);
        return std::ranges::sort(sorted), sorted;
    }

    Path descend(int first, Work effort) {
        Path path{first, {}, base_};
        for (int option = first; spent <= effort;) {
            Word colour = path.end.options[option]++;
            path.turns.emplace_back(colour, stabilise(path.end));
            auto sorted = in_order(path.end.options, problem_.items_of);
            auto tie = std::ranges::adjacent_find(sorted, {}, &std::pair<Word, int>::first);
            if (tie == sorted.end()) break;
            option = tie->second;
        }
        return path;
    }

    bool follows(const Path& path, int first) {
        Colouring own = base_;
        for (bool is_first = true; auto [colour, rounds] : path.turns) {
            auto option =
                std::exchange(is_first, false) ? own.options.begin() + first : std::ranges::find(own.options, colour);
            if (option == own.options.end()) return false;
            ++*option;
            for (int round = 0; round < rounds; ++round) refine(own);
        }
        spend(100.0 * (problem_.items() + problem_.options()));
        std::vector<int> image(problem_.options(), -1);
        auto from = in_order(path.end.options, problem_.items_of), to = in_order(own.options, problem_.items_of);
        for (std::size_t at = 0; at < from.size(); ++at) {
            if (!std::ranges::equal(problem_.weights[from[at].second].limbs(), problem_.weights[to[at].second].limbs()))
                return false;
            image[from[at].second] = to[at].second;
        }
        from = in_order(path.end.items, problem_.options_of), to = in_order(own.items, problem_.options_of);
        for (std::size_t at = 0; at < from.size(); ++at)
            if (!maps_to(from[at].second, to[at].second, image)) return false;
        return image[path.first] == first;
    }

    bool maps_to(int from, int to, const std::vector<int>& image) const {
        std::vector<std::pair<int, Amount>> mapped, wanted;
        problem_.options_of.each(from, [&](int option, Amount amount) { mapped.emplace_back(image[option], amount); });
        problem_.options_of.each(to, [&](int option, Amount amount) { wanted.emplace_back(option, amount); });
        std::ranges::sort(mapped);
        return mapped == wanted && problem_.rules[from] == problem_.rules[to] &&
               problem_.hidden[from] == problem_.hidden[to];
    }

    const Problem& problem_;
    Pulse& pulse_;
    Colouring base_;
};

}  // namespace

Orbits orbits(const Problem& problem, Pulse& pulse, Work effort) {
    Symmetries symmetries(problem, pulse);
    for (int item : symmetries.promising_items()) {
        auto found = symmetries.orbits_in(item, effort);
        if (double(problem.options_of[item].size()) >= tuning::least_symmetry * double(found.size()))
            return {found, symmetries.spent};
    }
    return {{}, symmetries.spent};
}

}  // namespace xsat
