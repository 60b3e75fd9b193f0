#include "cli/progress_bar.hpp"

#include <fmt/core.h>
#include <sys/ioctl.h>
#include <unistd.h>

#include <algorithm>
#include <cstdio>
#include <string>

#include "base/amounts.hpp"

namespace xtalk::cli {
namespace {

int terminal_width() {
  winsize size{};
  return ioctl(STDERR_FILENO, TIOCGWINSZ, &size) == 0 && size.ws_col > 0 ? size.ws_col : 80;
}

std::string bar(double share, int room) {
  constexpr int kWidest = 40;
  const int width = std::min(room - 3, kWidest);
  if (width < 5) {
    return "";
  }
  const int filled = static_cast<int>(share * width);
  return "[" + std::string(filled, '#') + std::string(width - filled, '-') + "] ";
}

}  // namespace

ProgressBar::ProgressBar(bool wanted) : enabled_(wanted && isatty(STDERR_FILENO) != 0) {}

void ProgressBar::update(std::uint64_t done, std::uint64_t total) {
  constexpr std::chrono::milliseconds kRedraw(100);
  const auto now = Clock::now();
  if (!done_at_start_) {
    done_at_start_ = done;
    start_ = now;
  }
  if (!enabled_ || total == 0 || (visible_ && done < total && now - drawn_ < kRedraw)) {
    return;
  }
  done = std::min(done, total);
  const double share = static_cast<double>(done) / static_cast<double>(total);
  std::string text = fmt::format("{:3} %  {}/{}", static_cast<int>(100 * share), done, total);
  if (done > *done_at_start_ && now > start_) {
    const double rate = static_cast<double>(done - *done_at_start_) /
                        std::chrono::duration<double>(now - start_).count();
    text += fmt::format("  {}/s  {} left", rate_text(rate),
                        duration_text(static_cast<double>(total - done) / rate));
  }
  // A line that wraps could not be drawn over.
  const int room = terminal_width() - 1;
  text = (bar(share, room - static_cast<int>(text.size())) + text).substr(0, room);
  std::fprintf(stderr, "\r%s\033[K", text.c_str());
  visible_ = true;
  drawn_ = now;
}

void ProgressBar::name_stage(const std::string& stage) {
  if (enabled_) {
    std::fprintf(stderr, "\r%s...\033[K", stage.c_str());
    visible_ = true;
  }
}

void ProgressBar::clear() {
  if (visible_) {
    std::fputs("\r\033[K", stderr);
    visible_ = false;
  }
}

}  // namespace xtalk::cli
