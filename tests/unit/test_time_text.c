#include <time.h>

#include "base/time_text.h"
#include "base/vector.h"
#include "suite.h"

#define DURATION TIME_FORM_DURATION
#define DATE TIME_FORM_DATE
#define TOD TIME_FORM_TIME_OF_DAY
#define DT TIME_FORM_DATE_AND_TIME

static const struct {
    enum time_form form;
    const char *text;
    int64_t ns;
    const char *printed;
} accepted[] = {
    {DURATION, "0", 0, "0ms"},
    {DURATION, "10 ms", 10000000, "10ms"},
    {DURATION, "t#250US", 250000, "0.25ms"},
    {DURATION, "250\u00B5s", 250000, "0.25ms"},
    {DURATION, "T#7.5h", 27000 * NS_PER_SECOND, "27000000ms"},
    {DURATION, "TIME#-1d2h_3m4.5s", -93784500 * NS_PER_MS, "-93784500ms"},
    {DURATION, "+1h 90m", 9000 * NS_PER_SECOND, "9000000ms"},
    {DURATION, "LTIME#1_000.000_001ms", 1000000001, "1000.000001ms"},
    {DURATION, "-1ns", -1, "-0.000001ms"},
    {DURATION, "0.0000000000003125000000000000d", 27, "0.000027ms"},
    {DURATION, "9223372036854775807ns", INT64_MAX, "9223372036854.775807ms"},
    {DURATION, "-106751d23h47m16.854775808s", INT64_MIN, "-9223372036854.775808ms"},
    {DATE, "D#1970-1-1", 0, "1970-01-01"},
    {DATE, "ldate#2000-02-29", 11016 * NS_PER_DAY, "2000-02-29"},
    {DATE, "1969-12-31", -NS_PER_DAY, "1969-12-31"},
    {TOD, "TOD#6:30", 23400 * NS_PER_SECOND, "06:30:00"},
    {TOD, "Time_Of_Day#23:59:59.999999999", NS_PER_DAY - 1, "23:59:59.999999999"},
    {DT, "DT#2024-02-29-06:30:00.25", 1709188200250 * NS_PER_MS, "2024-02-29-06:30:00.25"},
    {DT, "2024-02-29T06:30", 1709188200 * NS_PER_SECOND, "2024-02-29-06:30:00"},
    {DT, "2262-04-11 23:47:16.854775807", INT64_MAX, "2262-04-11-23:47:16.854775807"},
    {DT, "1677-09-21-00:12:43.145224192", INT64_MIN, "1677-09-21-00:12:43.145224192"},
};

START_TEST(reads_and_prints)
{
    const enum time_form form = accepted[_i].form;
    const char *texts[] = {accepted[_i].text, accepted[_i].printed};
    for (size_t i = 0; i < COUNT_OF(texts); i++) {
        struct error error = {0};
        int64_t ns = 7;
        const bool read = time_text_parse(form, texts[i], strlen(texts[i]), &ns, &error);
        ck_assert_msg(read, "%s", error.message);
        ck_assert_int_eq(ns, accepted[_i].ns);
    }
    char text[TIME_TEXT_MAX];
    ck_assert_uint_eq(time_text_format(form, accepted[_i].ns, text), strlen(texts[1]));
    ck_assert_str_eq(text, texts[1]);
}
END_TEST

static const struct {
    enum time_form form;
    const char *text;
    const char *message;
} refused[] = {
    {DURATION, "10", "'10' is not a valid duration: a unit is missing"},
    {DURATION, "1h30", "a unit is missing"},
    {DURATION, "10sec", "unknown unit"},
    {DURATION, "", "as in 250ms"},
    {DURATION, "T#", "as in 250ms"},
    {DURATION, "1,5s", "as in 250ms"},
    {DURATION, "1.s", "as in 250ms"},
    {DURATION, "1s_", "as in 250ms"},
    {DURATION, "D#1s", "as in 250ms"},
    {DURATION, "1s1h", "from large to small"},
    {DURATION, "1s1s", "from large to small"},
    {DURATION, "1.5h1m", "only the last"},
    {DURATION, "1.5ns", "finer than a nanosecond"},
    {DURATION, "9223372036854775808ns", "longer than"},
    {DURATION, "18446744073709551617ns", "longer than"},
    {DURATION, "106751d23h47m16.9s", "longer than"},
    {DATE, "1900-02-29", "no such day"},
    {DATE, "2024-01-00", "no such day"},
    {DATE, "2024-13-01", "1..12"},
    {DATE, "2262-04-12", "2262-04-11"},
    {DATE, "1677-09-21", "1677-09-22"},
    {DATE, "99999999999999999999-01-01", "2262-04-11"},
    {DATE, "2024-02-29-06:30", "year-month-day"},
    {TOD, "24:00", "0..23"},
    {TOD, "12:60", "up to 59"},
    {TOD, "12:00:60", "up to 59"},
    {TOD, "12", "hours:minutes"},
    {DT, "2024-02-29", "a date and a time"},
    {DT, "2262-04-11-23:47:16.854775808", "outside"},
};

START_TEST(says_what_is_wrong)
{
    struct error error;
    int64_t ns = 7;
    const char *text = refused[_i].text;
    ck_assert(!time_text_parse(refused[_i].form, text, strlen(text), &ns, &error));
    assert_contains(error.message, refused[_i].message);
    ck_assert_int_eq(ns, 7);
}
END_TEST

START_TEST(reads_only_the_given_length)
{
    struct error error;
    int64_t ns = 0;
    ck_assert(time_text_parse(DURATION, "5ms#", 2, &ns, &error));
    ck_assert_int_eq(ns, 300 * NS_PER_SECOND);
    ck_assert(!time_text_parse(DURATION, "5s\0", 3, &ns, &error));
}
END_TEST

START_TEST(a_time_outside_its_day_shows_as_on_a_clock)
{
    char text[TIME_TEXT_MAX];
    time_text_format(TOD, NS_PER_DAY + NS_PER_SECOND, text);
    ck_assert_str_eq(text, "00:00:01");
    time_text_format(TOD, -NS_PER_MS, text);
    ck_assert_str_eq(text, "23:59:59.999");
    time_text_format(TOD, INT64_MIN, text);
    ck_assert_str_eq(text, "00:12:43.145224192");
}
END_TEST

START_TEST(the_calendar_agrees_with_the_c_library)
{
    const int64_t last = sizeof(time_t) < 8 ? INT32_MAX / 86400 : INT64_MAX / NS_PER_DAY;
    for (int64_t day = -last; day <= last; day++) {
        const time_t seconds = (time_t)(day * 86400);
        struct tm fields;
        char expected[TIME_TEXT_MAX];
        strftime(expected, sizeof expected, "%F", gmtime_r(&seconds, &fields));
        char text[TIME_TEXT_MAX];
        const size_t length = time_text_format(DATE, day * NS_PER_DAY, text);
        struct error error;
        int64_t ns = 0;
        if (strcmp(text, expected) != 0 || !time_text_parse(DATE, text, length, &ns, &error) ||
            ns != day * NS_PER_DAY)
            ck_abort_msg("%s is printed as %s, or read back wrongly", expected, text);
    }
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_loop_test(tests, reads_and_prints, 0, COUNT_OF(accepted));
    tcase_add_loop_test(tests, says_what_is_wrong, 0, COUNT_OF(refused));
    tcase_add_test(tests, reads_only_the_given_length);
    tcase_add_test(tests, a_time_outside_its_day_shows_as_on_a_clock);
    tcase_add_test(tests, the_calendar_agrees_with_the_c_library);
}
