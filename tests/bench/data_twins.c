/* The twins of the workloads that handle strings and structures: plain C with no checks.
 * `data_twins NAME SCANS` prints the same checksum as NAME.st does. */
#include <stdbool.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum {
    TEXT_SIZE = 81,
    FIELDS = 5,
    POSITIONS = 100,
};

static int32_t checksum;

static void fold(int32_t value)
{
    checksum = (checksum * 31 + value) % 1000003;
}

static int32_t number_in(const char *text, size_t length)
{
    int32_t number = 0;
    for (size_t i = 0; i < length && text[i]; i++)
        number = number * 10 + (text[i] - '0');
    return number;
}

/* Replaces `length` characters at `at` with a text. */
static void replace(char *at, size_t length, const char *text)
{
    const size_t added = strlen(text);
    memmove(at + added, at + length, strlen(at + length) + 1);
    memcpy(at, text, added); // NOLINT(bugprone-not-null-terminated-result)
}

static void replace_with_number(char *message, const char *mark, int32_t number)
{
    char digits[TEXT_SIZE];
    snprintf(digits, sizeof digits, "%d", number);
    replace(strstr(message, mark), strlen(mark), digits);
}

static void telegrams(void)
{
    static int32_t serial;
    static int32_t rejects;
    static char telegram[TEXT_SIZE];
    static char fields[FIELDS][TEXT_SIZE];
    static char reply[2 * TEXT_SIZE];
    static char message[TEXT_SIZE];
    serial = serial % 999999 + 1;
    snprintf(telegram, sizeof telegram, "RD;%06d;(01)0401234%07d(10)LOT%d;%g;%s;", serial,
             serial * 37 % 10000000, serial % 977, (serial % 200 * 2 + 41) / 4.0,
             serial % 11 == 0 ? "NOREAD" : "OK");

    const char *rest = telegram;
    for (size_t i = 0; i < FIELDS; i++) {
        const size_t length = (size_t)(strchr(rest, ';') - rest);
        memcpy(fields[i], rest, length);
        fields[i][length] = '\0';
        rest += length + 1;
    }

    const char *article = strstr(fields[2], "(01)") + 4;
    const char *batch = strstr(fields[2], "(10)") + 4;
    const float weight = strtof(fields[3], NULL);
    const bool is_good =
        strcmp(fields[0], "RD") == 0 && strcmp(fields[4], "OK") == 0 && weight < 100;
    const int32_t lane =
        is_good ? (number_in(article + 1, 7) + number_in(article + 10, 4)) % 12 + 1 : 0;
    rejects += !is_good;
    const char *form = is_good
                           ? "Parcel {serial} of batch {batch} goes to lane {lane}"
                           : "Check parcel {serial} of batch {batch} by hand (reject lane {lane})";
    memcpy(message, form, strlen(form) + 1);

    const int length = snprintf(reply, sizeof reply, "AK;%s;%02d;%.14s", fields[1], lane, article);
    replace_with_number(message, "{serial}", number_in(fields[1], TEXT_SIZE));
    replace(strstr(message, "{batch}"), 7, batch);
    replace_with_number(message, "{lane}", lane);
    replace(strstr(message, "arcel ") + 6, 0, "no. ");

    fold((int32_t)strlen(message) + (int32_t)(strstr(message, "lane") - message) + 1 +
         number_in(reply + 10, 2) + number_in(reply + length - 3, 3) + (int32_t)(weight * 4) +
         rejects % 1000);
}

struct product {
    int32_t id;
    int32_t order;
    int32_t weight;
    float size;
    int16_t lane;
    bool present;
    bool rejected;
};

static void tracking(void)
{
    static struct product belt[POSITIONS];
    static int32_t serial;
    static int32_t shipped;
    serial = serial % 1000000 + 1;
    const struct product leaving = belt[POSITIONS - 1];
    for (size_t i = POSITIONS - 1; i > 0; i--)
        belt[i] = belt[i - 1];
    belt[0] = (struct product){.id = serial,
                               .order = serial / 16,
                               .size = (float)(200 + serial % 90),
                               .present = serial % 7 != 0};

    if (belt[19].present)
        belt[19].weight = 450 + belt[19].id * 13 % 120;
    if (belt[44].present) {
        belt[44].rejected = belt[44].weight > 560 || belt[44].size > 285;
        belt[44].lane = (int16_t)(belt[44].order % 6 + 1);
    }
    if (leaving.present && !leaving.rejected)
        shipped = (shipped + leaving.lane) % 1000;

    const int32_t wanted = serial - serial * 29 % 120;
    int32_t found = 0;
    for (int32_t i = 0; i < POSITIONS && found == 0; i++)
        if (belt[i].present && belt[i].id == wanted)
            found = i + 1;

    int32_t pieces = 0;
    int32_t total = 0;
    for (size_t i = 0; i < POSITIONS; i++) {
        if (belt[i].order == wanted / 16 && belt[i].present && !belt[i].rejected) {
            pieces++;
            total += belt[i].weight;
        }
    }
    fold(found + pieces + total + shipped);
}

int main(int argc, char **argv)
{
    void (*volatile scan)(void) = argc != 3                           ? NULL
                                  : strcmp(argv[1], "telegrams") == 0 ? telegrams
                                  : strcmp(argv[1], "tracking") == 0  ? tracking
                                                                      : NULL;
    if (!scan) {
        fputs("usage: data_twins telegrams|tracking SCANS\n", stderr);
        return 2;
    }
    for (long left = strtol(argv[2], NULL, 10); left > 0; left--)
        scan();
    printf("checksum: %d\n", checksum);
    return 0;
}
