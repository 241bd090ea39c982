/* A file that cannot be written whole leaves the old one, and no draft to take up the disk. */
#include <dirent.h>
#include <signal.h>
#include <stdlib.h>
#include <sys/resource.h>

#include "core/sequence_host/sequence_files.h"
#include "scratch_folder.h"
#include "service/http/token_file.h"
#include "st_program.h"
#include "suite.h"

enum {
    ROOM_BYTES = 1 << 20 /* enough for what Check itself writes */
};

static struct rlimit usual_limit;
static char too_long[ROOM_BYTES + 2];

static void limit_files(void)
{
    scratch_folder_make();
    memset(too_long, 'x', sizeof too_long - 1);
    signal(SIGXFSZ, SIG_IGN);
    ck_assert_int_eq(getrlimit(RLIMIT_FSIZE, &usual_limit), 0);
    ck_assert_int_eq(setrlimit(RLIMIT_FSIZE, &(struct rlimit){ROOM_BYTES, usual_limit.rlim_max}),
                     0);
}

static void lift_limit(void)
{
    setrlimit(RLIMIT_FSIZE, &usual_limit);
    scratch_folder_remove();
}

static void assert_only_the_old_file(const char *folder, const char *file)
{
    DIR *listing = opendir(scratch_folder_path(folder).text);
    ck_assert_ptr_nonnull(listing);
    for (const struct dirent *entry; (entry = readdir(listing));)
        if (entry->d_type != DT_DIR)
            ck_assert_str_eq(entry->d_name, strrchr(file, '/') + 1);
    closedir(listing);
    size_t size = 0;
    char *text = st_read_file(scratch_folder_path(file).text, &size);
    ck_assert_str_eq(text, "old");
    free(text);
}

START_TEST(a_sequence_leaves_no_pending_step)
{
    scratch_folder_write("/files/recipe", "old");
    const struct scratch_path state = scratch_folder_path("");
    const struct sequence_files files = {state.text, INT32_MAX, .is_durable = true};
    const struct file_request request = {.operation = SEQUENCE_FILE_WRITE,
                                         .name = "recipe",
                                         .text = (const uint8_t *)too_long,
                                         .size = sizeof too_long};
    struct error error;
    ck_assert_int_eq(sequence_files_perform(&files, &request, NULL, &error), -1);
    assert_contains(error.message, "File too large");
    assert_only_the_old_file("/files", "/files/recipe");
}
END_TEST

START_TEST(the_tokens_leave_no_pending_step)
{
    scratch_folder_write("/tokens.json", "old");
    struct error error;
    ck_assert(!token_file_save(scratch_folder_path("").text, too_long, &error));
    assert_contains(error.message, "File too large");
    assert_only_the_old_file("", "/tokens.json");
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_checked_fixture(tests, limit_files, lift_limit);
    tcase_add_test(tests, a_sequence_leaves_no_pending_step);
    tcase_add_test(tests, the_tokens_leave_no_pending_step);
}
