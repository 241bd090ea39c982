/* `plcvm replay` runs a recording again. It has no I/O host and no I/O hooks, so nothing here can
 * reach a driver. */
#include <inttypes.h>

#include "base/text.h"
#include "core/loader/loader.h"
#include "model/analysis/priority_levels.h"
#include "model/analysis/sharing.h"
#include "platform/os/monotonic_clock.h"
#include "tools/plcvm/commands.h"
#include "tools/plcvm/engine_choice.h"
#include "tools/plcvm/load.h"
#include "tools/plcvm/replay_history.h"
#include "tools/plcvm/replay_report.h"

struct player {
    const struct options *options;
    struct recording *recording;
    struct replay *replay;     /* without --against */
    struct program *corrected; /* with --against, as is the next */
    struct replay_comparison *comparison;
    struct engine_choice engine;
    struct history history;
    uint64_t scans;
};

static const struct replay *replay_of(const struct player *player)
{
    return player->comparison ? replay_comparison_replay(player->comparison) : player->replay;
}

static const uint8_t *variable_bytes(void *context, const struct variable *variable)
{
    const struct player *player = context;
    return player->comparison ? replay_comparison_bytes(player->comparison, variable)
                              : replay_bytes(player->replay, variable);
}

static struct variable_source source_of(struct player *player)
{
    return (struct variable_source){player->comparison ? player->corrected
                                                       : replay_program(player->replay),
                                    variable_bytes, player};
}

/* Makes native code if --engine native asks for it. A few seconds of scans would not repay a
 * translation, so `auto` means the interpreter. */
static bool translate(struct player *player, const struct program *program, struct error *error)
{
    engine_choice_close(&player->engine);
    player->engine = (struct engine_choice){0};
    return player->options->engine != ENGINE_NATIVE ||
           engine_choice_open(&player->engine, program, ENGINE_NATIVE, true, error);
}

static const struct native_code *native_code_of(const struct player *player)
{
    return player->engine.module ? &player->engine.module->code : NULL;
}

static bool on_program(void *context, struct replay *replay, struct error *error)
{
    if (!translate(context, replay_program(replay), error))
        return false;
    for (uint32_t i = 0; i < replay_program(replay)->resources.count; i++)
        scheduler_use_native(replay_scheduler(replay, i), native_code_of(context));
    return true;
}

static bool split_like_recorded(const struct player *player, struct error *error)
{
    const struct program *recorded = player->recording->programs.items[0];
    if (!recorded->is_preemptive)
        return true;
    /* The recorded priorities decide, since the configuration may have changed them. */
    for (uint32_t i = 0; i < player->corrected->tasks.count; i++) {
        struct task *task = &player->corrected->tasks.items[i];
        for (uint32_t at = 0; at < recorded->tasks.count; at++)
            if (text_same_name(recorded->tasks.items[at].name, task->name))
                task->priority = recorded->tasks.items[at].priority;
    }
    return priority_levels_split(player->corrected, recorded, error) &&
           sharing_derive(player->corrected, error);
}

static bool open_comparison(struct player *player, const struct replay_options *replaying,
                            struct error *error)
{
    struct options loading = *player->options;
    loading.files = loading.against.words;
    loading.file_count = loading.against.count;
    loading.file = loading.files[0];
    if (load_check_arguments(&loading, error))
        player->corrected = load_program(&loading, error);
    if (!player->corrected || !split_like_recorded(player, error) ||
        !history_check(&player->history, &player->corrected, 1, error))
        return false;
    player->comparison =
        replay_comparison_create(player->recording, player->corrected, replaying, error);
    if (!player->comparison || !translate(player, player->corrected, error))
        return error_locate(error, "%s", loading.file);
    for (uint32_t i = 0; i < player->corrected->resources.count; i++)
        scheduler_use_native(replay_comparison_scheduler(player->comparison, i),
                             native_code_of(player));
    return true;
}

static bool open_replay(struct player *player, struct error *error)
{
    const struct options *options = player->options;
    const struct recording *recording = player->recording;
    const uint64_t first = recording->segments.items[0].base_scan;
    const uint64_t last = recording->segments.items[recording->segments.count - 1].last_scan;
    if (options->stop_at != UINT64_MAX && (options->stop_at < first || options->stop_at > last))
        return error_set(error, NULL,
                         "--stop-at: the recording goes from after scan %" PRIu64
                         " to scan %" PRIu64,
                         first, last);
    const struct replay_options replaying = {.watchdog_clock = monotonic_clock(),
                                             .watchdog_ns = options->watchdog_ns,
                                             .context = player,
                                             .on_program = on_program};
    if (options->against.count > 0)
        return open_comparison(player, &replaying, error);
    if (!history_check(&player->history, recording->programs.items, recording->programs.count,
                       error))
        return false;
    player->replay = replay_create(recording, &replaying, error);
    return player->replay != NULL;
}

static bool is_at_limit(const struct player *player)
{
    const struct options *options = player->options;
    const struct replay *replay = replay_of(player);
    if (player->scans >= options->scans || replay_has_ended(replay))
        return true;
    const uint64_t next = replay_next_scan(replay);
    return next > 0 ? next > options->stop_at
                    : replay_segment(replay)[1].base_scan >= options->stop_at;
}

static bool play(struct player *player, struct error *error)
{
    const struct replay *replay = replay_of(player);
    enum replay_status status = REPLAY_STEPPED;
    while (status == REPLAY_STEPPED) {
        if (!history_print(&player->history, replay, source_of(player), error))
            return false;
        if (is_at_limit(player))
            return true;
        if (!player->comparison && replay_fault(replay) && replay_next_scan(replay) == 0)
            replay_report_earlier_fault(replay);
        status = player->comparison ? replay_comparison_step(player->comparison, error)
                                    : replay_step(player->replay, error);
        player->scans += status == REPLAY_STEPPED && replay_round(replay);
    }
    return status == REPLAY_ENDED;
}

static enum exit_status run(struct player *player, struct error *error)
{
    FILE *dump = NULL;
    if (!open_replay(player, error) || !dump_open(player->options, &dump, error))
        return EXIT_STATUS_UNUSABLE;
    if (!play(player, error)) {
        if (dump && dump != stdout)
            fclose(dump);
        return EXIT_STATUS_UNUSABLE;
    }
    fflush(stdout);
    const enum exit_status status =
        player->comparison
            ? replay_report_comparison(player->comparison, player->corrected, player->scans)
            : replay_report_end(player->replay, player->scans, error);
    if (dump && !dump_close(player->options, dump, dump_variables(source_of(player), dump), error))
        return EXIT_STATUS_UNUSABLE;
    return status;
}

enum exit_status command_replay(const struct options *options, struct error *error)
{
    struct player player = {.options = options, .history.names = &options->history};
    player.recording = loader_load_recording(options->file, error);
    if (!player.recording)
        return EXIT_STATUS_UNUSABLE;
    enum exit_status status = EXIT_STATUS_OK;
    if (options->info)
        replay_report_recording(player.recording);
    else
        status = run(&player, error);
    history_free(&player.history);
    replay_destroy(player.replay);
    replay_comparison_destroy(player.comparison);
    engine_choice_close(&player.engine);
    program_destroy(player.corrected);
    recording_destroy(player.recording);
    return status;
}
