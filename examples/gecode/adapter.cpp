// Lets `rr2sat crosscheck --propagator` check Gecode's range, roots, nvalue, all_different and gcc.
//
// It reads one model a line, propagates, and answers with one line. Build it with
//   g++ -O1 -std=c++17 adapter.cpp -o adapter -lgecodeset -lgecodeint -lgecodekernel -lgecodesupport
// which on Debian needs libgecode-dev and nlohmann-json3-dev.

#include <gecode/int.hh>
#include <gecode/set.hh>
#include <iostream>
#include <map>
#include <nlohmann/json.hpp>
#include <string>
#include <vector>

using namespace Gecode;
using nlohmann::json;

// The integers that 3, "1..4" or a list of those stands for, in the order written.
static std::vector<int> integers(const json& spec) {
  if (spec.is_number()) return {spec.get<int>()};
  std::vector<int> found;
  if (spec.is_string()) {
    const std::string text = spec;
    const int high = std::stoi(text.substr(text.find("..") + 2));
    for (int value = std::stoi(text); value <= high; value++) found.push_back(value);
    return found;
  }
  for (const json& part : spec)
    for (int value : integers(part)) found.push_back(value);
  return found;
}

static IntSet values(const json& spec) { return IntSet(IntArgs(integers(spec))); }

template <class Iterator>
static json listed(Iterator iterator) {
  json list = json::array();
  for (; iterator(); ++iterator) list.push_back(iterator.val());
  return list;
}

class Instance : public Space {
  std::map<std::string, IntVar> ints;
  std::map<std::string, SetVar> sets;

  // A name, an integer, or an interval of counts.
  IntVar integer(const json& spec) {
    const auto named = spec.is_string() ? ints.find(spec) : ints.end();
    return named != ints.end() ? named->second : IntVar(*this, values(spec));
  }

  IntVarArgs list(const json& spec) {
    IntVarArgs items;
    for (const json& item : spec) items << integer(item);
    return items;
  }

  SetVar set(const json& spec) {
    return spec.is_string() ? sets.at(spec) : SetVar(*this, values(spec), values(spec));
  }

  // Gecode's arrays start at 0, so the places before `first` get a filler that no set may choose.
  IntVarArgs indexed(const json& constraint, int filler) {
    const int first = constraint.value("first", 1);
    if (first < 0) throw std::runtime_error("a negative `first` is not covered");
    IntVarArgs items;
    for (int i = 0; i < first; i++) items << IntVar(*this, filler, filler);
    return items + list(constraint.at("x"));
  }

  void post_range(const json& c) {
    const IntVarArgs x = indexed(c, 0);
    const IntSet indices(c.value("first", 1), x.size() - 1);
    const SetVar s = c.contains("s") ? set(c["s"]) : SetVar(*this, indices, indices);
    dom(*this, s, SRT_SUB, indices);
    element(*this, SOT_UNION, x, s, set(c.at("t")));
  }

  // As MiniZinc's Gecode library has it: the union, over the values in t, of where each is taken.
  void post_roots(const json& c) {
    const SetVar t = set(c.at("t"));
    IntVarArgs given = list(c.at("x"));
    int filler = t.lubSize() > 0 ? t.lubMax() + 1 : 0;
    for (const IntVar& item : given) filler = std::max(filler, item.max() + 1);
    const IntVarArgs x = indexed(c, filler);
    const SetVarArgs places(*this, filler + 1, IntSet::empty, IntSet(0, x.size() - 1));
    for (const IntVar& item : x)
      if (item.min() < 0) throw std::runtime_error("negative values in roots are not covered");
    channel(*this, x, places);
    element(*this, SOT_UNION, places, t, set(c.at("s")));
  }

  void post_gcc(const json& c) {
    const IntVarArgs x = list(c.at("x"));
    IntVarArgs counts = list(c.at("counts"));
    IntArgs counted(integers(c.at("values")));
    // Gecode's is always closed, so an open one also counts every other value, freely.
    if (!c.value("closed", false))
      for (const IntVar& item : x)
        for (IntVarValues value(item); value(); ++value)
          if (!IntSet(counted).in(value.val())) {
            counted << value.val();
            counts << IntVar(*this, 0, x.size());
          }
    count(*this, x, counts, counted, IPL_DOM);
  }

  void post(const json& c) {
    static const std::map<std::string, IntRelType> relations = {{"=", IRT_EQ},  {"!=", IRT_NQ}, {"<", IRT_LE},
                                                                {"<=", IRT_LQ}, {">", IRT_GR},  {">=", IRT_GQ}};
    const std::string type = c.at("type");
    if (c.contains("if") || c.contains("iff") || c.contains("except"))
      throw std::runtime_error("if, iff and except are not covered");
    if (type == "range") post_range(c);
    else if (type == "roots") post_roots(c);
    else if (type == "gcc") post_gcc(c);
    else if (type == "all_different") distinct(*this, list(c.at("x")), IPL_DOM);
    else if (type == "nvalue") nvalues(*this, list(c.at("x")), relations.at(c.value("op", "=")), integer(c.at("n")));
    else throw std::runtime_error(type + " is not covered");
  }

 public:
  explicit Instance(const json& model) {
    const json declared_ints = model.value("ints", json::object());
    const json declared_sets = model.value("sets", json::object());
    for (const auto& [name, domain] : declared_ints.items()) ints[name] = IntVar(*this, values(domain));
    for (const auto& [name, bounds] : declared_sets.items())
      sets[name] = SetVar(*this, values(bounds.at("lb")), values(bounds.at("ub")));
    for (const json& constraint : model.at("constraints"))
      if (!failed()) post(constraint);
  }

  Space* copy() override { throw std::logic_error("there is no search, so no space is copied"); }

  json answer() {
    if (status() == SS_FAILED) return {{"status", "FAILED"}};
    json result = {{"status", "CONSISTENT"}, {"ints", json::object()}, {"sets", json::object()}};
    for (const auto& [name, x] : ints) result["ints"][name] = listed(IntVarValues(x));
    for (const auto& [name, s] : sets)
      result["sets"][name] = {{"lb", listed(SetVarGlbValues(s))}, {"ub", listed(SetVarLubValues(s))}};
    return result;
  }
};

int main() {
  for (std::string line; std::getline(std::cin, line);) std::cout << Instance(json::parse(line)).answer() << std::endl;
}
