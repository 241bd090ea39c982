#include "service/daemon/service.h"

#include "core/io/io_host.h"
#include "core/runtime/debug_slot.h"
#include "platform/os/monotonic_clock.h"
#include "service/daemon/engine.h"
#include "service/daemon/events.h"
#include "service/daemon/recording_saver.h"
#include "service/daemon/sequences.h"

struct application *service_create_application(const struct service *service,
                                               const struct program *program, struct error *error)
{
    const struct config *config = service->config;
    const struct scheduler_options options = {.clock = monotonic_clock(),
                                              .telemetry = monotonic_clock(),
                                              .watchdog_ns = config->watchdog.timeout_ns,
                                              .debug_pause = service->debug_pause,
                                              .fault_on_overrun = config->overrun == OVERRUN_FAULT};
    struct application *application = application_create(program, &options, error);
    if (application && io_host_attach(service->io_host, application, error) &&
        debug_slot_attach(application, error) && events_attach(service, application, error) &&
        sequences_attach(service, application, error) &&
        recording_saver_attach(service, application, error) &&
        engine_attach(service, application, error))
        return application;
    application_destroy(application);
    return NULL;
}
