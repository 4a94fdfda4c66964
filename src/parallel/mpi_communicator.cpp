// The master computes on a second thread, so that its first is always free to answer workers. Only
// the first calls MPI.
#include "parallel/mpi_communicator.hpp"

// Boost defines this again, with another value.
#undef OMPI_SKIP_MPICXX

#include <algorithm>
#include <array>
#include <boost/mpi/collectives/all_gather.hpp>
#include <boost/mpi/collectives/broadcast.hpp>
#include <boost/mpi/communicator.hpp>
#include <boost/mpi/environment.hpp>
#include <boost/mpi/nonblocking.hpp>
#include <boost/serialization/string.hpp>
#include <chrono>
#include <cmath>
#include <future>
#include <numeric>
#include <thread>

#include "parallel/invariant.hpp"
#include "parallel/scheduler.hpp"

namespace jumpctl::core {
namespace {

namespace mpi = boost::mpi;
using Seconds = std::chrono::duration<double>;

constexpr int kMaster = 0;
enum Tag : int { kChunk, kResult, kFailure, kHalo };

/// MPI counts in ints, so long arrays go in pieces.
constexpr std::size_t kLongestMessage = std::size_t{1} << 27U;

class MpiCommunicator final : public Communicator {
 public:
  [[nodiscard]] std::size_t rank() const override {
    return static_cast<std::size_t>(world_.rank());
  }
  [[nodiscard]] std::size_t size() const override {
    return static_cast<std::size_t>(world_.size());
  }

  [[nodiscard]] std::size_t ranks_on_node() const override { return ranks_on_node_; }

  void exchange_halos(Halo below, Halo above) override {
    std::vector<mpi::request> requests;
    const auto post = [&](Halo halo, int neighbour) {
      assert_invariant(halo.incoming.size() == halo.outgoing.size(),
                       "a halo exchange is symmetric");
      if (halo.incoming.empty()) return;
      assert_invariant(neighbour >= 0 && neighbour < world_.size(), "ghost cells have an owner");
      requests.push_back(world_.irecv(neighbour, kHalo, halo.incoming.data(),
                                      static_cast<int>(halo.incoming.size())));
      requests.push_back(world_.isend(neighbour, kHalo, halo.outgoing.data(),
                                      static_cast<int>(halo.outgoing.size())));
    };
    post(below, world_.rank() - 1);
    post(above, world_.rank() + 1);
    mpi::wait_all(requests.begin(), requests.end());
  }

  Numbers concatenate(const Numbers& part) override {
    std::vector<int> lengths;
    mpi::all_gather(world_, static_cast<int>(part.size()), lengths);
    std::vector<int> starts(size());
    std::exclusive_scan(lengths.begin(), lengths.end(), starts.begin(), 0);
    Numbers whole(std::accumulate(lengths.begin(), lengths.end(), std::size_t{0}));
    assert_invariant(whole.size() <= std::numeric_limits<int>::max(),
                     "gathered parts fit one message");
    MPI_Allgatherv(part.data(), lengths[rank()], MPI_DOUBLE, whole.data(), lengths.data(),
                   starts.data(), MPI_DOUBLE, world_);
    return whole;
  }

  // Ranks that share the failure all arrive here. One that waits in vain is alone with it.
  void fail(const Failure& failure, const std::function<void()>& report) override {
    // Shared failures arrive within moments of each other, so these seconds are ample.
    constexpr double kPatience = 5;
    constexpr Seconds kPause{1e-3};
    if (is_master()) report();
    MPI_Request barrier = MPI_REQUEST_NULL;
    MPI_Ibarrier(failures_, &barrier);
    const Stopwatch stopwatch;
    for (int met = 0; stopwatch.seconds() < kPatience; std::this_thread::sleep_for(kPause)) {
      MPI_Test(&barrier, &met, MPI_STATUS_IGNORE);
      if (met != 0) return;
    }
    if (!is_master()) report();
    world_.abort(static_cast<int>(failure.status));
  }

 private:
  void lead(Scheduler& scheduler) override {
    const std::future<void> own_work = std::async(std::launch::async, [&] { scheduler.work(); });
    std::vector<int> held(size());

    // A worker holds a second chunk, so that it never waits for the master to wake.
    const auto supply = [&](int worker) {
      int& chunks = held[static_cast<std::size_t>(worker)];
      for (; chunks < 2; ++chunks) {
        const std::optional<Range> units =
            chunks == 0 ? scheduler.assign() : scheduler.assign_ahead();
        if (!units) break;
        send_chunk(worker, *units);
      }
      if (chunks == 0) send_chunk(worker, {});
      return chunks > 0;
    };
    std::size_t busy = 0;
    for (int worker = 1; worker < world_.size(); ++worker) busy += supply(worker) ? 1U : 0U;
    for (const Stopwatch age; busy > 0;) {
      const int worker = await_result(own_work, age).source();
      const Stopwatch handling;
      ChunkResult result = receive_result(worker);
      const bool is_short = result.numbers.size() <= Profile::kShortResult;
      scheduler.accept(std::move(result));
      assert_invariant(held[static_cast<std::size_t>(worker)]-- > 0,
                       "only a worker that holds a chunk sends a result");
      if (!supply(worker)) --busy;
      // The other thread keeps other entries of the profile, and never these.
      profile().scheduling.add(handling.seconds());
      if (is_short) profile().short_scheduling.add(handling.seconds());
    }
    own_work.wait();
  }

  /// MPI waits by spinning, which would halve the speed of the master's own work. So while that
  /// lasts this naps between looks, and longer as the job turns out to be long.
  mpi::status await_result(const std::future<void>& own_work, const Stopwatch& age) const {
    // A nap delays a result by at most 1/32 of the job so far. The shortest is about what the
    // kernel can time, and the longest is 2% of a chunk.
    constexpr double kShortestNap = 1e-4;
    constexpr double kLongestNap = 2e-3;
    constexpr double kNapsPerAge = 32;
    const Seconds nap{std::clamp(age.seconds() / kNapsPerAge, kShortestNap, kLongestNap) /
                      std::sqrt(size() - 1)};
    do {
      // The first look only makes MPI fetch what has arrived.
      for (int look = 0; look < 2; ++look) {
        if (const auto arrival = world_.iprobe(mpi::any_source, kResult)) return *arrival;
      }
    } while (own_work.wait_for(nap) == std::future_status::timeout);
    return world_.probe(mpi::any_source, kResult);
  }

  void serve(const Job& job) override {
    Failure failure;
    for (Range units = receive_chunk(); units.size() > 0; units = receive_chunk()) {
      assert_invariant(units.first < units.last && units.last <= job.units,
                       "a chunk lies within the job that its worker runs");
      ChunkResult result =
          failure ? ChunkResult{.units = units, .failure = failure} : compute_chunk(job, units);
      failure = result.failure;
      send_result(std::move(result));
    }
  }

  /// An empty chunk ends a worker's part in the job.
  void send_chunk(int worker, Range units) const {
    const std::array ends{units.first, units.last};
    world_.send(worker, kChunk, ends.data(), 2);
  }

  [[nodiscard]] Range receive_chunk() const {
    std::array<std::size_t, 2> ends{};
    world_.recv(kMaster, kChunk, ends.data(), 2);
    return {ends[0], ends[1]};
  }

  /// One message holds the numbers and a trailer, in which a negative time announces a failure.
  void send_result(ChunkResult result) const {
    result.numbers.insert(
        result.numbers.end(),
        {static_cast<double>(result.units.first), static_cast<double>(result.units.last),
         result.failure ? -1 : result.seconds, result.stop ? 1.0 : 0.0});
    world_.send(kMaster, kResult, result.numbers);
    if (result.failure) world_.send(kMaster, kFailure, result.failure);
  }

  [[nodiscard]] ChunkResult receive_result(int worker) const {
    ChunkResult result;
    world_.recv(worker, kResult, result.numbers);
    constexpr int kTrailerLength = 4;
    assert_invariant(result.numbers.size() >= kTrailerLength, "a chunk result ends in its trailer");
    const auto trailer = result.numbers.end() - kTrailerLength;
    result.units = {static_cast<std::size_t>(trailer[0]), static_cast<std::size_t>(trailer[1])};
    result.seconds = trailer[2];
    result.stop = trailer[3] != 0;
    result.numbers.erase(trailer, result.numbers.end());
    if (result.seconds < 0) world_.recv(worker, kFailure, result.failure);
    return result;
  }

  void share(Failure& failure) override {
    bool failed = static_cast<bool>(failure);
    mpi::broadcast(world_, failed, kMaster);
    if (failed) mpi::broadcast(world_, failure, kMaster);
  }

  void share(Numbers& numbers) override { broadcast(numbers); }
  void share(std::string& text) override { broadcast(text); }

  void share(Snapshot& snapshot) override {
    broadcast(snapshot.type);
    mpi::broadcast(world_, snapshot.version, kMaster);
    std::size_t count = snapshot.arrays.size();
    mpi::broadcast(world_, count, kMaster);
    for (auto array = snapshot.arrays.begin(); count-- > 0;) {
      std::string name = is_master() ? array++->first : "";
      broadcast(name);
      broadcast(snapshot.arrays[name]);
    }
  }

  [[nodiscard]] std::size_t count_ranks_on_node() const {
    MPI_Comm node = MPI_COMM_NULL;
    MPI_Comm_split_type(world_, MPI_COMM_TYPE_SHARED, 0, MPI_INFO_NULL, &node);
    return static_cast<std::size_t>(mpi::communicator(node, mpi::comm_take_ownership).size());
  }

  template <typename Array>
  void broadcast(Array& array) const {
    std::size_t length = array.size();
    mpi::broadcast(world_, length, kMaster);
    array.resize(length);
    for (std::size_t first = 0; first < length; first += kLongestMessage) {
      mpi::broadcast(world_, &array[first],
                     static_cast<int>(std::min(kLongestMessage, length - first)), kMaster);
    }
  }

  mpi::environment environment_{mpi::threading::funneled};
  mpi::communicator world_;
  /// Keeps the barrier of `fail` apart from whatever the other ranks are doing.
  mpi::communicator failures_{world_, mpi::comm_duplicate};
  std::size_t ranks_on_node_ = count_ranks_on_node();
};

}  // namespace

std::unique_ptr<Communicator> make_mpi_communicator() {
  return std::make_unique<MpiCommunicator>();
}

std::string mpi_library_name() {
  std::array<char, MPI_MAX_LIBRARY_VERSION_STRING> buffer{};
  int length = 0;
  MPI_Get_library_version(buffer.data(), &length);
  const std::string description = buffer.data();
  return description.substr(0, description.find_first_of(",\n"));
}

}  // namespace jumpctl::core
