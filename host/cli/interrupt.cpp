#include "cli/interrupt.hpp"

#include <unistd.h>

#include <csignal>

namespace xtalk::cli {
namespace {

std::atomic<bool> deferred{false};
std::atomic<bool> interrupted{false};

void on_signal(int /*signal*/) {
  if (!deferred || interrupted.exchange(true)) {
    _exit(kInterruptedStatus);
  }
}

}  // namespace

void handle_signals() {
  struct sigaction action {};
  action.sa_handler = on_signal;
  action.sa_flags = SA_RESTART;
  // mpirun hands SIGUSR1 on to the ranks and waits, where SIGTERM makes it kill them.
  for (const int signal : {SIGINT, SIGTERM, SIGHUP, SIGUSR1}) {
    // nohup, and a shell's background jobs, ask for a signal to be ignored.
    struct sigaction before {};
    if (sigaction(signal, nullptr, &before) == 0 && before.sa_handler != SIG_IGN) {
      sigaction(signal, &action, nullptr);
    }
  }
  // A limit on file size then fails the write, as a full disk does, and gets the same message.
  std::signal(SIGXFSZ, SIG_IGN);
}

const std::atomic<bool>& defer_interrupts() {
  deferred = true;
  return interrupted;
}

}  // namespace xtalk::cli
