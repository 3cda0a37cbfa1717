// A few threads that run one function together.
#pragma once

#include <atomic>
#include <cassert>
#include <exception>
#include <functional>
#include <system_error>
#include <thread>
#include <utility>
#include <vector>

#include "core/heartbeat.hpp"

namespace xsat {

class Team {
public:
    explicit Team(int size) : errors_(size) {}
    ~Team() {
        job_ = nullptr;
        start_round();
        for (auto& thread : threads_) thread.join();
    }

    int size() const { return int(errors_.size()); }

    // Calls job(member) on each thread that the system grants, the caller's included, and rethrows what one threw.
    // Jobs take their tasks from a shared supply, so any number of members finishes them.
    void run(const std::function<void(int)>& job) {
        if (size() == 1) return job(0);
        if (round_ == 0) hire();
        assert(busy_ == 0);
        job_ = &job;
        busy_ = unsigned(threads_.size());
        failed_ = false;
        start_round();
        attempt(0, [&] { job(0), await_others(); });
        for (unsigned left; (left = busy_) != 0;) await_change(busy_, left);
        std::exception_ptr first;
        for (auto& error : errors_)
            if (error) first = std::exchange(error, nullptr);
        if (first) std::rethrow_exception(first);
    }

private:
    // Rounds follow each other closely, and waking a sleeping thread takes longer than the gap.
    static void await_change(std::atomic<unsigned>& value, unsigned old) {
        for (int spins = 0; spins < 1000 && value == old; ++spins) std::this_thread::yield();
        value.wait(old);
    }

    // The caller's heartbeat must go on while another member is deep in a long multiplication.
    void await_others() {
        for (int spins = 0; busy_; ++spins)
            spins < 2000 ? std::this_thread::yield()
                         : (std::this_thread::sleep_for(std::chrono::microseconds(100)), Heartbeat::after(1e5));
    }

    void hire() {
        try {
            for (int member = 1; member < size(); ++member) threads_.emplace_back([this, member] { serve(member); });
        } catch (const std::system_error&) {  // the threads that did start do the work
        }
    }

    void start_round() {
        ++round_;
        round_.notify_all();
    }

    void serve(int member) {
        Heartbeat heartbeat([&] {
            if (failed_) throw Abandoned();
        });
        for (unsigned seen = 0;; ++seen) {
            await_change(round_, seen);
            if (!job_) return;
            attempt(member, [&] { (*job_)(member); });
            --busy_;
            busy_.notify_one();
        }
    }

    template <class Job>
    void attempt(int member, Job job) {
        try {
            job();
        } catch (const Abandoned&) {  // another member has the error
        } catch (...) {
            errors_[member] = std::current_exception(), failed_ = true;
        }
    }

    struct Abandoned {};

    std::atomic<bool> failed_{false};
    std::vector<std::exception_ptr> errors_;
    std::vector<std::thread> threads_;
    const std::function<void(int)>* job_ = nullptr;
    std::atomic<unsigned> round_{0}, busy_{0};
};

}  // namespace xsat
