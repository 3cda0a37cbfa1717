// Elimination orders of a hypergraph, by least fill-in with random ties.
#pragma once

#include <queue>
#include <random>

#include "order/order.hpp"

namespace xsat {
class Elimination {
public:
    Elimination(const Lists& edges_of, const Lists& members, Effort effort, Word seed, Pulse& pulse)
        : edges_of_(edges_of),
          members_(members),
          effort_(effort),
          pulse_(pulse),
          random_(seed),
          noise_(seed % 4 * 0.1),
          neighbours_(edges_of.size()),
          mark_(edges_of.size()),
          bias_(edges_of.size()),
          score_(edges_of.size()) {}

    // The order starts with `first`.
    Order run(const std::vector<int>& first) {
        for (int vertex = 0; vertex < edges_of_.size(); ++vertex) {
            mark_[vertex] = ++stamp_;
            for (int edge : edges_of_[vertex]) connect(vertex, members_[edge]);
            bias_[vertex] = double(random_() >> 11) * 0x1p-53;
            if (is_exhausted()) return {{}, spent_};
        }
        std::vector<int> order = first;
        for (int vertex = 0; vertex < edges_of_.size(); ++vertex) enqueue(vertex, 0);
        for (int vertex : first)
            if (eliminate(vertex); is_exhausted()) return {{}, spent_};
        while (!queue_.empty()) {
            if (is_exhausted()) return {{}, spent_};
            auto [score, vertex] = queue_.top();
            queue_.pop();
            if (score != score_[vertex]) continue;
            // Scores in the queue are optimistic, and only worked out when they come to the top.
            double actual =
                (double(fill(vertex)) + 0.1 * double(neighbours_[vertex].size())) * (1 + noise_ * bias_[vertex]);
            if (!queue_.empty() && actual + 0.01 * bias_[vertex] > std::max(score, queue_.top().first)) {
                enqueue(vertex, actual);
                continue;
            }
            eliminate(vertex);
            order.push_back(vertex);
        }
        return {is_exhausted() ? std::vector<int>() : order, spent_};
    }

private:
    bool is_exhausted() const { return spent_ > effort_.work || 8 * edges_ + 32 * queue_.size() > effort_.bytes; }
    void spend(double steps) { spent_ += 2 * steps, pulse_.beat(2 * steps); }

    void enqueue(int vertex, double score) {
        queue_.emplace(score_[vertex] = score + 0.01 * bias_[vertex], vertex);
        spend(40);
    }

    // Adds the unmarked ones to the vertex's neighbours.
    void connect(int vertex, std::span<const int> others) {
        for (int other : others)
            if (std::exchange(mark_[other], stamp_) != stamp_) neighbours_[vertex].push_back(other), ++edges_;
        spend(3 + double(others.size()));
    }

    void mark_neighbours(int vertex) {
        ++stamp_;
        for (int other : neighbours_[vertex]) mark_[other] = stamp_;
        spend(double(neighbours_[vertex].size()));
    }

    std::size_t fill(int vertex) {
        std::size_t degree = neighbours_[vertex].size(), present = 0;
        if (degree > 64) return degree * degree / 2;  // too wide for tables anyway, and dear to work out
        mark_neighbours(vertex);
        for (int other : neighbours_[vertex]) {
            for (int third : neighbours_[other]) present += mark_[third] == stamp_;
            spend(5 + 0.6 * double(neighbours_[other].size()));
        }
        return (degree * degree - degree - present) / 2;
    }

    void eliminate(int vertex) {
        std::vector<int> bag = std::move(neighbours_[vertex]);
        assert(edges_ >= bag.size());
        score_[vertex] = -1, edges_ -= bag.size();
        for (int other : bag) {
            if (is_exhausted()) return;
            edges_ -= std::erase(neighbours_[other], vertex);
            mark_neighbours(other);
            mark_[other] = stamp_;
            connect(other, bag);
            // It loses at most the missing edges to the vertex and those among the bag.
            double relief = double(neighbours_[other].size()) + 0.5 * double(bag.size() * bag.size());
            enqueue(other, std::max(0.0, score_[other] - relief));
        }
    }

    using Entry = std::pair<double, int>;
    const Lists &edges_of_, &members_;
    Effort effort_;
    Work spent_ = 0;
    std::size_t edges_ = 0;  // in all lists of neighbours
    Pulse& pulse_;
    std::mt19937_64 random_;
    double noise_;
    std::vector<std::vector<int>> neighbours_;
    std::vector<Word> mark_;
    Word stamp_ = 0;
    std::vector<double> bias_, score_;
    std::priority_queue<Entry, std::vector<Entry>, std::greater<>> queue_;
};

}  // namespace xsat
