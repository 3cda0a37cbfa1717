// Work units do not see the size of the numbers. So long arithmetic gives a sign of life of its own, which may throw.
#pragma once

#include <functional>
#include <utility>

namespace xsat {

// The newest one of each thread is called.
class Heartbeat {
public:
    explicit Heartbeat(std::function<void()> beat) : beat_(std::move(beat)), outer_(std::exchange(current_, this)) {}
    Heartbeat(const Heartbeat&) = delete;
    ~Heartbeat() { current_ = outer_; }

    static void after(std::size_t work) {
        if (!current_ || (current_->unheard_ += work) < 1 << 20) return;
        current_->unheard_ = 0;
        current_->beat_();
    }

private:
    static inline thread_local Heartbeat* current_ = nullptr;
    std::function<void()> beat_;
    Heartbeat* outer_;
    std::size_t unheard_ = 0;
};

}  // namespace xsat
