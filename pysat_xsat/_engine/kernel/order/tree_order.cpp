#include <queue>
#include <random>

#include "order/order.hpp"

namespace xsat {
namespace {

class Elimination {
public:
    Elimination(const Problem& problem, Work effort, Word seed, Pulse& pulse)
        : problem_(problem),
          effort_(effort),
          pulse_(pulse),
          random_(seed),
          noise_(seed % 4 * 0.1),
          neighbours_(problem.items()),
          mark_(problem.items()),
          bias_(problem.items()),
          score_(problem.items()) {}

    Order run() {
        for (int item = 0; item < problem_.items(); ++item) {
            mark_[item] = ++stamp_;
            for (int option : problem_.options_of[item]) connect(item, problem_.items_of[option]);
            bias_[item] = double(random_() >> 11) * 0x1p-53;
            if (spent_ > effort_) return {{}, spent_};
        }
        for (int item = 0; item < problem_.items(); ++item) enqueue(item, 0);
        std::vector<int> order;
        while (!queue_.empty()) {
            if (spent_ > effort_) return {{}, spent_};
            auto [score, item] = queue_.top();
            queue_.pop();
            if (score != score_[item]) continue;
            // Scores in the queue are optimistic, and only worked out when they come to the top.
            double actual = (double(fill(item)) + 0.1 * double(neighbours_[item].size())) * (1 + noise_ * bias_[item]);
            if (!queue_.empty() && actual + 0.01 * bias_[item] > std::max(score, queue_.top().first)) {
                enqueue(item, actual);
                continue;
            }
            eliminate(item);
            order.push_back(item);
        }
        return {order, spent_};
    }

private:
    void spend(double steps) { spent_ += 2 * steps, pulse_.beat(2 * steps); }

    void enqueue(int item, double score) {
        queue_.emplace(score_[item] = score + 0.01 * bias_[item], item);
        spend(40);
    }

    // Adds the unmarked ones to the item's neighbours.
    void connect(int item, std::span<const int> others) {
        for (int other : others)
            if (std::exchange(mark_[other], stamp_) != stamp_) neighbours_[item].push_back(other);
        spend(3 + double(others.size()));
    }

    void mark_neighbours(int item) {
        ++stamp_;
        for (int other : neighbours_[item]) mark_[other] = stamp_;
        spend(double(neighbours_[item].size()));
    }

    std::size_t fill(int item) {
        std::size_t degree = neighbours_[item].size(), present = 0;
        if (degree > 64) return degree * degree / 2;  // too wide for tables anyway, and dear to work out
        mark_neighbours(item);
        for (int other : neighbours_[item]) {
            for (int third : neighbours_[other]) present += mark_[third] == stamp_;
            spend(5 + 0.6 * double(neighbours_[other].size()));
        }
        return (degree * degree - degree - present) / 2;
    }

    void eliminate(int item) {
        std::vector<int> bag = std::move(neighbours_[item]);
        score_[item] = -1;
        for (int other : bag) {
            std::erase(neighbours_[other], item);
            mark_neighbours(other);
            mark_[other] = stamp_;
            connect(other, bag);
            // It loses at most the missing edges to the item and those among the bag.
            double relief = double(neighbours_[other].size()) + 0.5 * double(bag.size() * bag.size());
            enqueue(other, std::max(0.0, score_[other] - relief));
        }
    }

    using Entry = std::pair<double, int>;
    const Problem& problem_;
    Work effort_, spent_ = 0;
    Pulse& pulse_;
    std::mt19937_64 random_;
    double noise_;
    std::vector<std::vector<int>> neighbours_;
    std::vector<Word> mark_;
    Word stamp_ = 0;
    std::vector<double> bias_, score_;
    std::priority_queue<Entry, std::vector<Entry>, std::greater<>> queue_;
};

}  // namespace

Order tree_order(const Problem& problem, Pulse& pulse, Work effort, Word seed) {
    return Elimination(problem, effort, seed, pulse).run();
}

}  // namespace xsat
