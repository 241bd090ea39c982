/* Fuzzes the importer of IronPLC's containers. A program that it accepts goes to the verifier, and
 * is then exercised. */
#include <string.h>

#include "exercise.h"
#include "fuzz.h"
#include "model/ironplc/iplc.h"
#include "model/verify/verify.h"
#include "mutate.h"

size_t LLVMFuzzerCustomMutator(uint8_t *data, size_t size, size_t room, unsigned seed)
{
    return mutate_iplc((struct mutant){data, size, room}, &(uint64_t){seed});
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    struct error error = {0};
    struct program *program = iplc_import(data, size, &error);
    if (program && program_verify(program, &error)) {
        exercise(program);
        return 0;
    }
    fuzz_expect_reason(&error);
    /* The verifier may refuse the file's tasks or limits. It must never refuse an instruction,
     * since the importer generated those. */
    if (program && strstr(error.message, ", instruction "))
        fuzz_fail("the importer has made invalid code: %s", error.message);
    program_destroy(program);
    return 0;
}
