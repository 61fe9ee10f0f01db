// Numbers are stored as they lie in memory. The name of each member stands before its first value, so a file
// of another layout or byte order is refused. Equal laws are stored once, and share their tables again.
#include "hadr/stored.hpp"

#include <istream>
#include <map>
#include <ostream>
#include <set>

#include "model/fields.hpp"
#include "require.hpp"

namespace hadr {
namespace {

constexpr char kFormat[] = "hadr-compiled";
constexpr char kFault[] =
    "this is not a whole file that this version of hadr compiled: compile the scenario again";

template <class Type>
concept Plain = std::is_arithmetic_v<Type> || std::is_enum_v<Type>;
template <class Type>
concept Row = !std::is_null_pointer_v<std::remove_const_t<decltype(kFields<Type>)>>;

class Writer {
 public:
  explicit Writer(std::ostream& file) : file_(file) { file_.write(kFormat, sizeof kFormat); }

  void put(Plain auto value) { file_.write(reinterpret_cast<const char*>(&value), sizeof value); }
  void put(const std::ranges::range auto& list) {
    put(static_cast<std::uint64_t>(list.size()));
    for (const auto& each : list) put(each);
  }
  template <class Type>
  void put(const std::optional<Type>& value) {
    put(value.has_value());
    if (value) put(*value);
  }
  template <Row Type>
  void put(const Type& row) {
    const bool is_first = named_.insert(&kFields<Type>).second;
    if (is_first) put(static_cast<int>(std::tuple_size_v<decltype(kFields<Type>)>));
    std::apply(
        [&](auto... fields) {
          ((is_first ? put(std::string(fields.name)) : void(), put(row.*fields.member)), ...);
        },
        kFields<Type>);
  }
  void put(const TravelTime& law) {
    if (is_new(laws_, {law.family(), law.parameters()})) put(law.family()), put(law.parameters());
  }
  void put(const Lateness& lateness) {
    if (is_new(curves_, {lateness.zeta(), lateness.table()})) put(lateness.zeta()), put(lateness.table());
  }

 private:
  template <class Key>
  bool is_new(std::map<Key, int>& known, Key key) {
    const auto [found, is_added] = known.try_emplace(std::move(key), static_cast<int>(known.size()));
    put(found->second);
    return is_added;
  }

  std::ostream& file_;
  std::set<const void*> named_;
  std::map<std::pair<TravelTime::Family, std::vector<double>>, int> laws_;
  std::map<std::pair<double, std::vector<double>>, int> curves_;
};

class Reader {
 public:
  explicit Reader(std::istream& file) : file_(file) {
    for (const char letter : kFormat) require(next<char>() == letter, kFault);
  }

  template <class Type>
  Type next() {
    Type value{};
    get(value);
    return value;
  }

 private:
  void get(Plain auto& value) {
    require(!!file_.read(reinterpret_cast<char*>(&value), sizeof value), kFault);
  }
  void get(bool& value) { value = next<char>() != 0; }
  // One by one, so that a damaged length ends with the file, and not with the memory.
  template <std::ranges::range List>
  void get(List& list) {
    list.clear();
    for (auto count = next<std::uint64_t>(); count > 0; --count)
      list.push_back(next<typename List::value_type>());
  }
  template <class Type>
  void get(std::optional<Type>& value) {
    value = next<bool>() ? std::optional(next<Type>()) : std::nullopt;
  }
  template <Row Type>
  void get(Type& row) {
    const bool is_first = named_.insert(&kFields<Type>).second;
    require(!is_first || next<int>() == std::tuple_size_v<decltype(kFields<Type>)>, kFault);
    std::apply(
        [&](auto... fields) {
          ((require(!is_first || next<std::string>() == fields.name, kFault), get(row.*fields.member)), ...);
        },
        kFields<Type>);
  }
  void get(TravelTime& law) {
    law = shared(laws_, [&] {
      const auto family = next<TravelTime::Family>();
      return TravelTime(family, next<std::vector<double>>());
    });
  }
  void get(Lateness& lateness) {
    lateness = shared(curves_, [&] {
      const auto zeta = next<double>();
      const auto table = next<std::vector<double>>();
      return table.empty() ? Lateness(zeta) : Lateness::from_table(table);
    });
  }

  template <class Type>
  Type shared(std::vector<Type>& known, auto read) {
    const int index = next<int>();
    if (index == std::ssize(known)) known.push_back(read());
    require(has(known, index), kFault);
    return known[index];
  }

  std::istream& file_;
  std::set<const void*> named_;
  std::vector<TravelTime> laws_;
  std::vector<Lateness> curves_;
};

}  // namespace

void write_stored(std::ostream& file, const Stored& stored) {
  Writer writer(file);
  writer.put(stored.problem.data());
  writer.put(stored.plan);
  writer.put(stored.ids);
}

Stored read_stored(std::istream& file) {
  Reader reader(file);
  return {Problem(reader.next<ProblemData>()), reader.next<Plan>(), reader.next<Ids>()};
}

}  // namespace hadr
