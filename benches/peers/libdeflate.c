/* Tests a workload of decoding.rs with libdeflate: decodes each member whole, and checks its size
 * and CRC. It follows the local headers (APPNOTE 4.3.7) and trusts them, so it is no ZIP reader. */

#include <fcntl.h>
#include <libdeflate.h>
#include <stdint.h>
#include <stdlib.h>
#include <sys/mman.h>
#include <sys/stat.h>

enum { LOCAL_SIGNATURE = 0x04034b50, CENTRAL_SIGNATURE = 0x02014b50, FIXED_FIELDS = 30 };

static uint32_t short_at(const uint8_t *at) { return at[0] | at[1] << 8; }
static uint32_t long_at(const uint8_t *at) { return short_at(at) | short_at(at + 2) << 16; }

int main(int count, char **arguments) {
    struct stat facts;
    int file = count == 2 ? open(arguments[1], O_RDONLY) : -1;
    if (file < 0 || fstat(file, &facts) != 0) return 2;
    const uint8_t *header = mmap(NULL, facts.st_size, PROT_READ, MAP_PRIVATE, file, 0);
    struct libdeflate_decompressor *decompressor = libdeflate_alloc_decompressor();
    if (header == MAP_FAILED || !decompressor) return 2;

    uint8_t *content = NULL;
    size_t room = 0;
    while (long_at(header) == LOCAL_SIGNATURE) {
        size_t stream_size = long_at(header + 18), size = long_at(header + 22);
        const uint8_t *stream = header + FIXED_FIELDS + short_at(header + 26) + short_at(header + 28);
        if (size > room && !(content = realloc(content, room = size))) return 2;
        /* With no place for the actual size, any other than `size` is a failure. */
        if (libdeflate_deflate_decompress(decompressor, stream, stream_size, content, size, NULL)) return 1;
        if (libdeflate_crc32(0, content, size) != long_at(header + 14)) return 1;
        header = stream + stream_size;
    }
    return long_at(header) != CENTRAL_SIGNATURE;
}
