// Large arrays, charged to a budget.
#pragma once

#include <algorithm>
#include <atomic>
#include <cassert>
#include <new>
#include <utility>

#include "core/portable.hpp"

namespace xsat {

// Reaches Python as MemoryError, as a failed allocation does.
struct OverBudget : std::bad_alloc {
    const char* what() const noexcept override { return "the memory budget is used up"; }
};

class Budget {
public:
    explicit Budget(std::size_t bytes) : limit_(bytes) {}
    ~Budget() { assert(used_ == 0); }
    std::size_t limit() const { return limit_; }
    void set_limit(std::size_t bytes) { limit_ = bytes; }  // between runs; what is held may exceed it
    std::size_t used() const { return used_; }
    void charge(std::size_t bytes) {
        if (used_.fetch_add(bytes) + bytes <= limit_) return;
        refund(bytes);
        throw OverBudget();
    }
    void refund(std::size_t bytes) { assert(bytes <= used_), used_.fetch_sub(bytes); }

    // True once when half of it is used, and again only after it was asked with less than a quarter used.
    bool has_become_tight() {
        if (used_ < limit_ / 4) is_tight_ = false;
        return used_ > limit_ / 2 && !is_tight_.exchange(true);
    }

private:
    std::size_t limit_;
    std::atomic<bool> is_tight_{false};
    std::atomic<std::size_t> used_{0};
};

// Memory that is held some other way, charged for as long as this lives.
class Charge {
public:
    explicit Charge(Budget& budget) : budget_(&budget) {}
    Charge(Charge&& other) noexcept : budget_(other.budget_), bytes_(std::exchange(other.bytes_, 0)) {}
    Charge& operator=(Charge&& other) noexcept {
        return std::swap(budget_, other.budget_), std::swap(bytes_, other.bytes_), *this;
    }
    ~Charge() { budget_->refund(bytes_); }

    void add(std::size_t bytes) {
        if (bytes) budget_->charge(bytes), bytes_ += bytes;
    }

private:
    Budget* budget_;
    std::size_t bytes_ = 0;
};

// Uninitialised space for plain values. Growing keeps the contents.
template <class T>
class Buffer {
public:
    explicit Buffer(Budget& budget) : budget_(&budget) {}
    Buffer(Buffer&& other) noexcept
        : budget_(other.budget_), data_(std::exchange(other.data_, nullptr)), bytes_(std::exchange(other.bytes_, 0)) {}
    Buffer& operator=(Buffer&& other) noexcept {
        std::swap(budget_, other.budget_), std::swap(data_, other.data_), std::swap(bytes_, other.bytes_);
        return *this;
    }
    ~Buffer() {
        pages::release(data_, bytes_);
        budget_->refund(bytes_);
    }

    T* data() const { return data_; }
    std::size_t bytes() const { return bytes_; }
    T& operator[](std::size_t index) const { return assert(index <= bytes_ / sizeof(T)), data_[index]; }
    void reserve(std::size_t count) {
        if (count * sizeof(T) > bytes_) grow(count * sizeof(T));
    }
    void fill_zero(std::size_t count) {
        reserve(count);
        if (count) std::memset(static_cast<void*>(data_), 0, count * sizeof(T));
    }

private:
    XSAT_NOINLINE void grow(std::size_t needed) {
        std::size_t bytes = std::max(needed, bytes_ + std::min(bytes_, budget_->limit() / 64));
        // A huge page takes the system about as long as an eighth of it in small ones.
        bool is_ample = budget_->used() < budget_->limit() / 16;
        if (bytes >= (is_ample ? pages::mapped_from : pages::huge) && budget_->limit() >= 64 * pages::huge)
            bytes = (bytes + pages::huge - 1) & ~(pages::huge - 1);
        budget_->charge(bytes - bytes_);
        if (bytes >= pages::mapped_from && budget_->has_become_tight()) pages::trim_heap();
        void* grown = pages::grow(data_, bytes_, bytes);
        if (!grown) {
            budget_->refund(bytes - bytes_);
            throw std::bad_alloc();
        }
        data_ = static_cast<T*>(grown);
        bytes_ = bytes;
    }

    Budget* budget_;
    T* data_ = nullptr;
    std::size_t bytes_ = 0;
};

}  // namespace xsat
