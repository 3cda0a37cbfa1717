#include "tables/snapshot.hpp"

#include <stdexcept>

#include "core/cache.hpp"

namespace xsat {
namespace {

struct Header {
    Word rows, key_bytes, value_bytes, bits, is_sorted;
};

unsigned char* put(unsigned char* to, const Word* from, std::size_t bytes) {
    if constexpr (std::endian::native == std::endian::little) return std::copy_n((const unsigned char*)from, bytes, to);
    for (std::size_t at = 0; at < bytes; ++at) *to++ = (unsigned char)(from[at / 8] >> at % 8 * 8);
    return to;
}

void get(Word* to, std::size_t words, const unsigned char* from, std::size_t bytes) {
    std::fill(to + bytes / 8, to + words, 0);
    if constexpr (std::endian::native == std::endian::little) return void(std::memcpy(to, from, bytes));
    std::fill_n(to, words, 0);
    for (std::size_t at = 0; at < bytes; ++at) to[at / 8] |= Word(from[at]) << at % 8 * 8;
}

// A fragment that is being read.
struct Source {
    Source(Bytes fragment, int words) : key(words) {
        Word fields[5] = {};
        if (fragment.size() >= sizeof fields) get(fields, 5, fragment.data(), sizeof fields);
        header = {fields[0], fields[1], fields[2], fields[3], fields[4]};
        const Word row_bytes = header.key_bytes + header.value_bytes, body = fragment.size() - sizeof fields;
        if (!header.bits || header.bits >> 30 || header.value_bytes != (header.bits + 7) / 8 ||
            header.key_bytes > 8 * key.size() || body % row_bytes || body / row_bytes != header.rows)
            throw std::invalid_argument("a table is malformed");
        next = fragment.data() + sizeof fields, end = fragment.data() + fragment.size();
        peek();
    }

    void peek() {
        if (next != end) get(key.data(), key.size(), next, header.key_bytes);
    }

    void move_row_to(Table& table) {
        std::ranges::copy(key, &table.keys[table.size * key.size()]);
        get(&table.values[table.size++ * table.limbs], table.limbs, next + header.key_bytes, header.value_bytes);
        next += header.key_bytes + header.value_bytes;
        peek();
    }

    Header header;
    const unsigned char *next, *end;
    std::vector<Word> key;  // of the next row
};

}  // namespace

void write_fragments(const Table& table, int key_bits, Limbs mask, std::size_t fragments, const Allocate& allocate,
                     Pulse& pulse) {
    const int bits = std::max(1, table.bits);
    const std::size_t words = mask.size(), key_bytes = (key_bits + 7) / 8, value_bytes = (bits + 7) / 8;
    assert(bits <= 64 * table.limbs && key_bytes <= 8 * words);
    std::vector<Word> masked(words), sizes(fragments);
    auto fragment_of = [&](std::size_t row) {
        for (std::size_t word = 0; word < words; ++word) masked[word] = table.keys[row * words + word] & mask[word];
        return scaled(hash_words(masked), fragments);
    };
    for (std::size_t row = 0; row < table.size; ++row) ++sizes[fragment_of(row)], pulse.beat(3);
    std::vector<unsigned char*> next;
    for (Word size : sizes) {
        const Word header[] = {size, key_bytes, value_bytes, Word(bits), table.is_sorted};
        next.push_back(put(allocate(sizeof header + size * (key_bytes + value_bytes)), header, sizeof header));
    }
    for (std::size_t row = 0; row < table.size; ++row) {
        unsigned char*& to = next[fragment_of(row)];
        to = put(put(to, &table.keys[row * words], key_bytes), &table.values[row * table.limbs], value_bytes);
        pulse.beat(10 + table.limbs);
    }
}

// Sorted fragments are merged, which moves each value once where sorting would move it several times.
void read_fragments(std::span<const Bytes> fragments, int words, Table& table, Pulse& pulse) {
    std::vector<Source> sources;
    std::size_t rows = 0;
    table.size = 0, table.bits = 1, table.is_sorted = true;
    for (Bytes fragment : fragments) {
        const Header& header = sources.emplace_back(fragment, words).header;
        rows += header.rows, table.bits = std::max(table.bits, int(header.bits));
        table.is_sorted &= bool(header.is_sorted);
    }
    table.limbs = (table.bits + 63) / 64;
    table.reserve(rows + 1, words);

    std::vector<Source*> heap;
    for (Source& source : sources)
        if (source.next != source.end) heap.push_back(&source);
    auto is_later = [&](const Source* a, const Source* b) { return Keys<0>{words}.less(b->key.data(), a->key.data()); };
    if (table.is_sorted) std::ranges::make_heap(heap, is_later);
    while (!heap.empty()) {
        if (table.is_sorted) std::ranges::pop_heap(heap, is_later);
        Source& source = *heap.back();
        do source.move_row_to(table), pulse.beat(10 + table.limbs);
        while (source.next != source.end && (!table.is_sorted || heap.size() == 1 || is_later(heap[0], &source)));
        source.next == source.end ? heap.pop_back() : void(std::ranges::push_heap(heap, is_later));
    }
    assert(table.size == rows);
}

}  // namespace xsat
