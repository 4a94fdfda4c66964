#include "replay/job_replay.hpp"

#include <numeric>

#include "parallel/pairwise.hpp"
#include "parallel/piece_queue.hpp"
#include "parallel/scheduler.hpp"

namespace jumpctl::core {
namespace {

using s4u::this_actor::sleep_for;

double now() { return s4u::Engine::get_clock(); }

class JobReplay {
 public:
  JobReplay(const JobEvent& event, const SimulatedRanks& ranks, Context& context)
      : event_(event),
        ranks_(ranks),
        profile_(context.profile),
        job_{event.units, event.grain, std::max(event.max_chunk, event.grain)},
        scheduler_(job_, ranks.layout(), context) {}

  void run() {
    std::vector<s4u::ActorPtr> actors;
    if (scheduler_.awaits_workers()) actors.push_back(ranks_.start(0, [&] { answer_workers(); }));
    for (std::size_t rank = 0; rank < ranks_.layout().ranks; ++rank) {
      const std::vector<Range> opening = opening_chunks(job_, ranks_.layout(), 0, rank);
      if (opening.empty()) break;
      answers_.emplace_back();
      actors.push_back(ranks_.start(rank, [this, rank, opening] { work(rank, opening); }));
    }
    for (const s4u::ActorPtr& actor : actors) actor->join();
    scheduler_.close().failure.rethrow();
  }

 private:
  struct Message {
    std::size_t rank;
    ChunkResult result;
  };

  /// What a thread is busy with: a piece, or else joining the pieces of a chunk.
  struct Task {
    ChunkResult result;
    bool is_chunk = false;
  };

  [[nodiscard]] double sum_over(const Numbers& by_grain, Range units) const {
    const auto grains =
        std::span(by_grain).subspan(units.first / event_.grain, job_.grains_in(units.size()));
    return std::accumulate(grains.begin(), grains.end(), 0.0);
  }

  [[nodiscard]] double seconds_of(Range piece) const {
    const auto grains = static_cast<double>(job_.grains_in(piece.size()));
    return sum_over(event_.seconds, piece) * (1 - event_.saving * (grains - 1) / grains);
  }

  [[nodiscard]] double length_of(Range units) const {
    return event_.row > 0 ? static_cast<double>(event_.row * nodes_of(units).size())
                          : sum_over(event_.lengths, units);
  }

  /// The first piece stays where it is. The others are merged into it, or copied.
  [[nodiscard]] double seconds_to_join(std::span<const ChunkResult> pieces) const {
    double length = 0;
    for (const ChunkResult& piece : pieces.subspan(1)) length += length_of(piece.units);
    return length * (event_.row > 0 ? event_.fold_seconds : kCopySecondsPerByte * sizeof(double));
  }

  /// Mirrors `Crew::work`, for all threads of a rank.
  void work(std::size_t rank, const std::vector<Range>& opening) {
    const std::size_t threads = ranks_.layout().threads;
    PieceQueue queue(job_, threads, opening);
    std::multimap<double, Task> running;  // By the time at which each ends.
    if (threads > 1 && opening.front().size() > event_.grain) sleep_for(kWakeSeconds);
    for (std::size_t answers_due = 0; !queue.is_done();) {
      const bool has_idle_thread = running.size() < threads;
      if (const std::optional<Range> piece = has_idle_thread ? queue.take() : std::nullopt) {
        const double seconds = seconds_of(*piece);
        running.emplace(now() + seconds, Task{{.units = *piece, .seconds = seconds}});
      } else if (has_idle_thread && answers_due > 0) {
        --answers_due;
        if (rank > 0) SimulatedRanks::mailbox(rank)->get<void>();
        queue.take_answer(answers_[rank].front());
        answers_[rank].pop_front();
      } else {
        auto ended = running.extract(running.begin());
        s4u::this_actor::sleep_until(ended.key());
        auto& [result, is_chunk] = ended.mapped();
        if (is_chunk) {
          report(rank, std::move(result));
          ++answers_due;
        } else if (auto pieces = queue.finish(std::move(result))) {
          const double ends = now() + seconds_to_join(*pieces);
          running.emplace(ends, Task{join_pieces(job_, std::move(*pieces)), true});
        }
      }
    }
  }

  void report(std::size_t rank, ChunkResult result) {
    if (rank == 0) return fold(rank, std::move(result));
    const double bytes = sizeof(double) * length_of(result.units);
    SimulatedRanks::send(SimulatedRanks::results(),
                         &messages_.emplace_back(Message{rank, std::move(result)}), bytes);
  }

  void fold(std::size_t rank, ChunkResult result) {
    sleep_for(event_.fold_seconds * length_of(result.units));
    answers_[rank].push_back(scheduler_.answer(rank, std::move(result)));
  }

  /// A result that finds the master napping waits half a nap on average.
  void answer_workers() {
    for (const double begun = now(); scheduler_.awaits_workers();) {
      const bool naps = !SimulatedRanks::results()->listen();
      auto& [rank, result] = *SimulatedRanks::results()->get<Message>();
      sleep_for((naps ? nap_seconds(ranks_.layout().ranks, now() - begun) / 2 : 0) +
                kMessageSeconds + kCopySecondsPerByte * sizeof(double) * length_of(result.units));
      fold(rank, std::move(result));
      SimulatedRanks::send(SimulatedRanks::mailbox(rank), this, 0);
      ++profile_.scheduling.results;
    }
  }

  const JobEvent& event_;
  const SimulatedRanks& ranks_;
  Profile& profile_;
  Job job_;
  Scheduler scheduler_;
  std::deque<Message> messages_;
  std::deque<std::deque<Range>> answers_;  ///< By rank, those that it has not taken yet.
};

}  // namespace

void replay_job(const JobEvent& event, const SimulatedRanks& ranks, Context& context) {
  JobReplay(event, ranks, context).run();
}

}  // namespace jumpctl::core
