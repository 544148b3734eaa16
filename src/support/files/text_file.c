#include "support/files/text_file.h"

#include "support/base/error.h"

#include <errno.h>
#include <iconv.h>
#include <jansson.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <zlib.h>

enum { FIRST_READ = 1 << 16 };

/* NULL for UTF-8. Without a mark, UTF-16 shows in the zero halves of its first characters. */
static const char *encoding_of(const char *bytes, size_t length) {
    if (length < 2) return NULL;
    if (length >= 4 &&
        (memcmp(bytes, "\xff\xfe\0\0", 4) == 0 || memcmp(bytes, "\0\0\xfe\xff", 4) == 0))
        return "UTF-32";
    if (memcmp(bytes, "\xff\xfe", 2) == 0 || memcmp(bytes, "\xfe\xff", 2) == 0) return "UTF-16";
    if (length >= 4 && bytes[0] && !bytes[1] && bytes[2] && !bytes[3]) return "UTF-16LE";
    if (length >= 4 && !bytes[0] && bytes[1] && !bytes[2] && bytes[3]) return "UTF-16BE";
    return NULL;
}

static smc_status not_text(const smc_text_file *file, smc_error *error) {
    return SMC_REFUSE(error, "%s is not a text file: it holds zero bytes", file->name);
}

static smc_status too_large(const smc_text_file *file, size_t limit, smc_error *error) {
    return SMC_REFUSE(error, "%s is larger than the limit of %zu MiB", file->name, limit >> 20);
}

static bool is_gzip(const char *bytes, size_t length) {
    return length >= 2 && memcmp(bytes, "\x1f\x8b", 2) == 0;
}

/* Looks at each piece as it arrives, so that endless input ends early. */
static smc_status check_piece(const smc_text_file *file, size_t start, size_t length, size_t limit,
                              smc_error *error) {
    if (!is_gzip(file->text, length) && !encoding_of(file->text, length) &&
        memchr(file->text + start, 0, length - start))
        return not_text(file, error);
    return length > limit ? too_large(file, limit, error) : SMC_OK;
}

static smc_status read_bytes(smc_text_file *file, FILE *stream, size_t limit, size_t *length,
                             smc_error *error) {
    struct stat info;
    if (fileno(stream) >= 0 && fstat(fileno(stream), &info) == 0 && (size_t)info.st_size > limit)
        return too_large(file, limit, error);
    for (size_t room = FIRST_READ; !feof(stream); room = SMC_MIN(2 * room, limit + 1)) {
        char *larger = realloc(file->text, room + 1);
        if (!larger) return SMC_NO_MEMORY(error);
        file->text = larger;
        const size_t before = *length;
        *length += fread(file->text + before, 1, room - before, stream);
        file->text[*length] = '\0';
        if (ferror(stream))
            return SMC_REFUSE(error, "cannot read %s: %s", file->name, strerror(errno));
        SMC_TRY(check_piece(file, before, *length, limit, error));
    }
    return file->text ? SMC_OK : SMC_REFUSE(error, "%s has been read already", file->name);
}

/* Fills the room, or takes all the input. Joined gzip files are one text. */
static int inflate_members(z_stream *z) {
    int state = inflate(z, Z_NO_FLUSH);
    while (state == Z_STREAM_END && z->avail_in > 0 && (state = inflateReset(z)) == Z_OK &&
           z->avail_out > 0)
        state = inflate(z, Z_NO_FLUSH);
    return state;
}

static smc_status inflate_all(smc_text_file *file, z_stream *z, size_t limit, size_t *length,
                              smc_error *error) {
    int state = Z_OK;
    for (size_t room = FIRST_READ; state == Z_OK; room = SMC_MIN(2 * room, limit + 1)) {
        char *larger = realloc(file->text, room + 1);
        if (!larger) return SMC_NO_MEMORY(error);
        file->text = larger;
        const size_t before = *length;
        z->next_out = (Bytef *)file->text + before;
        z->avail_out = (uInt)(room - before);
        state = inflate_members(z);
        *length = room - z->avail_out;
        file->text[*length] = '\0';
        SMC_TRY(check_piece(file, before, *length, limit, error));
        if (z->avail_out > 0) break;
    }
    if (state == Z_MEM_ERROR) return SMC_NO_MEMORY(error);
    if (state != Z_STREAM_END)
        return SMC_REFUSE(error, "%s starts as gzip but is cut short or damaged", file->name);
    return is_gzip(file->text, *length) ? not_text(file, error) : SMC_OK;
}

static smc_status unpack(smc_text_file *file, size_t limit, size_t *length, smc_error *error) {
    enum { GZIP_WRAPPER = 16 };
    char *packed = file->text;
    z_stream z = {.next_in = (Bytef *)packed, .avail_in = (uInt)*length};
    if (inflateInit2(&z, MAX_WBITS + GZIP_WRAPPER) != Z_OK) return SMC_NO_MEMORY(error);
    file->text = NULL;
    *length = 0;
    const smc_status status = inflate_all(file, &z, limit, length, error);
    (void)inflateEnd(&z);
    free(packed);
    return status;
}

static smc_status convert(smc_text_file *file, const char *encoding, size_t length,
                          smc_error *error) {
    iconv_t converter = iconv_open("UTF-8", encoding);
    if ((intptr_t)converter == -1)
        return SMC_FAIL(error, "%s: this system cannot decode %s", file->name, encoding);
    size_t room = 2 * length;
    char *converted = calloc(room + 1, 1);
    char *from = file->text;
    char *to = converted;
    const bool valid = converted && iconv(converter, &from, &length, &to, &room) != (size_t)-1;
    (void)iconv_close(converter);
    if (!converted) return SMC_NO_MEMORY(error);
    free(file->text);
    file->text = converted;
    if (!valid)
        return SMC_REFUSE(error, "%s starts as %s but is cut short or damaged", file->name,
                          encoding);
    return converted + strlen(converted) == to ? SMC_OK : not_text(file, error);
}

static void make_plain(char *text) {
    static const struct {
        const char *from, *to;
    } PLAIN[] = {{"\r\r\n", "\n"},      {"\r\n", "\n"},
                 {"\r", "\n"},          {"\x1a", ""}, /* the end of a DOS file */
                 {"\xef\xbb\xbf", ""}, /* a byte-order mark, also where files were joined */
                 {"\xe2\x80\x8b", ""}, /* a zero-width space */
                 {"\xc2\xa0", " "},    /* no-break spaces */
                 {"\xe2\x80\xaf", " "}, {"\xe2\x88\x92", "-"}};
    char *to = text;
    for (const char *from = text; *from;) {
        size_t i = (unsigned char)*from - 0x20U < 0x60 || *from == '\n' || *from == '\t'
                       ? SMC_COUNT(PLAIN)
                       : 0;
        while (i < SMC_COUNT(PLAIN) && strncmp(from, PLAIN[i].from, strlen(PLAIN[i].from)) != 0)
            i++;
        if (i == SMC_COUNT(PLAIN)) {
            *to++ = *from++;
            continue;
        }
        from += strlen(PLAIN[i].from);
        if (*PLAIN[i].to) *to++ = *PLAIN[i].to;
    }
    *to = '\0';
}

smc_status smc_text_file_read(smc_text_file *file, FILE *stream, const char *name, size_t limit,
                              smc_error *error) {
    *file = (smc_text_file){.name = name};
    size_t length = 0;
    SMC_TRY(read_bytes(file, stream, limit, &length, error));
    if (is_gzip(file->text, length)) SMC_TRY(unpack(file, limit, &length, error));
    const char *encoding = encoding_of(file->text, length);
    if (encoding) SMC_TRY(convert(file, encoding, length, error));
    make_plain(file->text);
    file->rest = file->text;
    return SMC_OK;
}

smc_status smc_text_file_open(smc_text_file *file, const char *path, size_t limit,
                              smc_error *error) {
    if (strcmp(path, "-") == 0)
        return smc_text_file_read(file, stdin, "standard input", limit, error);
    *file = (smc_text_file){.name = path};
    FILE *stream = fopen(path, "rbe");
    if (!stream) return SMC_REFUSE(error, "cannot read %s: %s", path, strerror(errno));
    const smc_status status = smc_text_file_read(file, stream, path, limit, error);
    (void)fclose(stream);
    return status;
}

void smc_text_file_release(smc_text_file *file) {
    free(file->text);
    file->text = file->rest = NULL;
}

char *smc_text_file_next_line(smc_text_file *file) {
    if (!file->rest || !*file->rest) return NULL;
    file->line++;
    return strsep(&file->rest, "\n");
}

bool smc_is_printable(const char *text) {
    for (const char *c = text; *c; c++)
        if ((unsigned char)*c < ' ' || *c == 0x7f) return false;
    json_t *checked = json_string(text); /* NULL unless it is UTF-8 */
    const bool valid = checked != NULL;
    json_decref(checked);
    return valid;
}
