// Improves a sweep by simulated annealing. A move takes one item out, rates every place for it in one pass, and puts
// it back at the best place under some noise.
#include <random>

#include "order/order.hpp"

namespace xsat {
namespace {

class Annealing {
public:
    Annealing(const Problem& problem, const std::vector<int>& order, Word seed, Pulse& pulse)
        : problem_(problem),
          model_(problem),
          random_(seed),
          pulse_(pulse),
          place_(problem.items(), never),
          decided_(problem.items()),
          extra_(problem.items()),
          seen_item_(problem.items()),
          seen_option_(problem.options()) {
        // Only the items that decide something are in the order; the rest come and go by the moves.
        std::vector<char> taken(problem.options());
        for (int item : order) {
            bool decides = false;
            for (int option : problem.options_of[item])
                decides |= !std::exchange(taken[option], true) && model_.links(option);
            if (decides && problem.is_exact(item)) place_[item] = int(order_.size()), order_.push_back(item);
        }
        for (double& noise : noise_) noise = std::log(-std::log((double(random_() >> 11) + 0.5) * 0x1p-53));
    }

    Order run(Work effort, double heat) {
        std::vector<int> best = order_;
        double least = measure();
        while (spent_ < effort && !order_.empty()) {
            double temperature = heat * std::pow(0.03, spent_ / effort);
            for (std::size_t moves = order_.size(); moves-- > 0 && spent_ < effort;) {
                Work before = spent_;
                move(random_() % 2 ? order_[random_() % order_.size()] : int(random_() % problem_.exact), temperature);
                pulse_.beat(spent_ - before);
            }
            if (double cost = measure(); cost < least) least = cost, best = order_;
        }
        return {completed(best), spent_};
    }

private:
    static constexpr int never = 1 << 30;

    // Sets `states_` afresh, which ends any drift, drops the items that no longer decide anything, and gives the cost.
    double measure() {
        std::ranges::fill(decided_, 0);
        states_.assign(1, 1);
        double width = 0;
        std::size_t kept = 0;
        ++stamp_;
        for (int item : order_) {
            bool decides = false;
            for (int option : problem_.options_of[item]) {
                if (!model_.links(option) || std::exchange(seen_option_[option], stamp_) == stamp_) continue;
                decides = true;
                for (int other : problem_.items_of[option]) {
                    width += model_.bits(other, decided_[other] + 1) - model_.bits(other, decided_[other]);
                    ++decided_[other];
                }
            }
            place_[item] = decides ? int(kept) : never;
            if (decides)
                order_[kept++] = item,
                states_.push_back(std::exp2(tuning::growth * std::min(width, tuning::hopeless_width)));
        }
        order_.resize(kept);
        assert(states_.size() == order_.size() + 1);
        spent_ += 4.0 * double(problem_.items_of.entries()) + 20.0 * double(kept);
        return std::accumulate(states_.begin(), states_.end(), 0.0);
    }

    // Lists when each option near the item is decided if the item is left out. True if the others decide them all.
    bool gather_events(int item) {
        ++stamp_;
        events_.clear();
        double change = 0;
        for (int option : problem_.options_of[item]) {
            if (!model_.links(option)) continue;
            for (int other : problem_.items_of[option]) {
                if (std::exchange(seen_item_[other], stamp_) != stamp_)
                    decided_[other] = extra_[other] = 0, near_.push_back(other);
                ++extra_[other];
            }
        }
        bool is_optional = true;
        for (int other : near_) {
            change += model_.bits(other, extra_[other]);
            for (int option : problem_.options_of[other]) {
                if (!model_.links(option) || std::exchange(seen_option_[option], stamp_) == stamp_) continue;
                int time = never;
                bool own = false;
                for (int holder : problem_.items_of[option])
                    holder == item ? void(own = true) : void(time = std::min(time, place_[holder]));
                if (time == never)
                    is_optional = false;
                else
                    events_.push_back(Word(time - (time > place_[item]) + 1) << 32 | Word(option) << 1 | own);
                spent_ += 25 + 5.0 * double(problem_.items_of[option].size());
            }
        }
        near_.clear();
        std::ranges::sort(events_);
        first_change_ = change;
        return is_optional;
    }

    // ratio_[t]: by how much the item multiplies the states when it joins the first t of the others.
    void fill_ratios(std::size_t others) {
        ratio_.resize(others + 1);
        double change = first_change_;
        std::size_t filled = 0;
        auto fill_to = [&](std::size_t end) {
            if (end > filled)
                std::fill(&ratio_[filled], ratio_.data() + end,
                          std::exp2(float(std::clamp(tuning::growth * change, -100.0, 100.0))));
            filled = end;
        };
        for (Word event : events_) {
            fill_to(event >> 32);
            for (int other : problem_.items_of[int(std::uint32_t(event) >> 1)]) {
                if (seen_item_[other] != stamp_) continue;
                change -= model_.bits(other, decided_[other] + extra_[other]) - model_.bits(other, decided_[other]);
                ++decided_[other], extra_[other] -= int(event & 1);
                change += model_.bits(other, decided_[other] + extra_[other]) - model_.bits(other, decided_[other]);
            }
        }
        fill_to(others + 1);
    }

    void move(int item, double temperature) {
        bool is_optional = gather_events(item), is_in = place_[item] != never;
        std::size_t others = order_.size() - is_in, from = is_in ? place_[item] : others;
        fill_ratios(others);
        if (is_in) {  // now `states_` is for the prefixes without the item
            for (std::size_t t = from + 1; t <= others; ++t) states_[t] = states_[t + 1] / ratio_[t];
            states_.pop_back();
            order_.erase(order_.begin() + std::ptrdiff_t(from));
        }
        double cost = 0;
        for (std::size_t t = 0; t <= others; ++t) cost += states_[t];
        double without = cost, least = HUGE_VAL;
        std::size_t to = 0, noise = random_();
        for (std::size_t t = others + 1; t-- > 0;) {
            cost += states_[t] * ratio_[t];
            double noisy = cost * (1 + temperature * noise_[(noise + t) % std::size(noise_)]);
            if (noisy < least) least = noisy, to = t;
            cost -= states_[t];
        }
        place_[item] = never;
        if (!is_optional || least < without) {
            states_.push_back(0);
            for (std::size_t t = others + 1; t-- > to;) states_[t + 1] = states_[t] * ratio_[t];
            order_.insert(order_.begin() + std::ptrdiff_t(to), item);
        }
        for (std::size_t t = std::min(from, to); t < order_.size(); ++t) place_[order_[t]] = int(t);
        spent_ += 60 + 4.0 * double(others);
    }

    // Each item that was left out goes right after the last of its options.
    std::vector<int> completed(const std::vector<int>& order) {
        std::vector<int> items;
        std::ranges::fill(decided_, 0);
        for (int item = 0; item < problem_.exact; ++item)
            if (!model_.total(item)) items.push_back(item);
        ++stamp_;
        for (int item : order) {
            items.push_back(item);
            for (int option : problem_.options_of[item]) {
                if (!model_.links(option) || std::exchange(seen_option_[option], stamp_) == stamp_) continue;
                for (int other : problem_.items_of[option])
                    if (++decided_[other] == model_.total(other) && other != item && problem_.is_exact(other))
                        items.push_back(other);
            }
        }
        return items;
    }

    const Problem& problem_;
    WidthModel model_;
    std::mt19937_64 random_;
    Pulse& pulse_;
    Work spent_ = 0;
    std::vector<int> order_, place_;
    std::vector<double> states_;  // after each prefix, the empty one first
    std::vector<double> ratio_;
    std::vector<int> decided_, extra_, near_;  // for the items near the moving one; `extra_` counts what it would add
    std::vector<Word> events_;                 // time << 32 | option << 1 | (1 if it holds the moving item)
    double first_change_ = 0;
    std::vector<Word> seen_item_, seen_option_;
    Word stamp_ = 0;
    double noise_[1024];
};

}  // namespace

Order annealed_order(const Problem& problem, Pulse& pulse, const std::vector<int>& order, Work effort, Word seed) {
    constexpr double heats[] = {0.004, 0.02, 0.08};  // the relative noise in the cost at the start
    return Annealing(problem, order, seed, pulse).run(effort, heats[seed % 3]);
}

}  // namespace xsat
