// A stock QuickFIX initiator as the --driver of `psxsim certify`, for fix42 and fix44.
//
//   g++ -std=c++14 -Wno-deprecated quickfix.cpp -o quickfix-adapter -lquickfix -pthread
//   psxsim certify --protocol fix42 --driver "./quickfix-adapter FIX42.xml"
//
// The argument is a data dictionary, which turns all of QuickFIX's validation on. With --rules 2026,
// give config/fix/PSX42.xml. The session is QuickFIX's own, unchanged. What this file adds is what a
// firm's code adds: it builds orders, and keeps its beliefs from the reports.
// docs/reference/driver-protocol.md describes the lines on stdin.

#include <poll.h>
#include <unistd.h>

#include <chrono>
#include <ctime>
#include <iostream>
#include <map>
#include <memory>
#include <regex>
#include <sstream>
#include <string>

#include <quickfix/Application.h>
#include <quickfix/MessageStore.h>
#include <quickfix/Session.h>
#include <quickfix/SessionSettings.h>
#include <quickfix/SocketInitiator.h>

namespace {

using std::string;
using Table = std::map<string, string>;

constexpr int kPollMs = 2;
const Table kSides{{"buy", "1"}, {"sell", "2"}, {"short", "5"}, {"short-exempt", "6"}};
const Table kTimes{{"market-day", "0"}, {"ioc", "3"}, {"fok", "4"}, {"system-day", "5"}, {"timed", "6"}};
const Table kDisplays{{"price-to-display", "A"}, {"non-displayed", "N"}, {"post-only", "P"}};
const Table kSweeps{{"iso", "f"}, {"trade-at", "y"}};
const Table kPegs{{"midpoint", "M"}, {"midpoint-post-only", "M"}, {"primary", "R"},
                  {"market", "P"}, {"market-maker", "Q"}};

string lookup(const Table& table, const string& key) {
  const auto found = table.find(key);
  return found == table.end() ? "" : found->second;
}

// An instruction is a flat object of ASCII text, so it needs no JSON library. Null is "".
Table parse(const string& line) {
  static const std::regex pair(R"re("(\w+)":\s*(?:"((?:[^"\\]|\\.)*)"|null|([^,}\s]+)))re");
  static const std::regex escape(R"(\\(.))");
  Table told;
  for (std::sregex_iterator i(line.begin(), line.end(), pair), end; i != end; ++i) {
    told[(*i)[1]] = std::regex_replace((*i)[2].str(), escape, "$1") + (*i)[3].str();
  }
  return told;
}

// QuickFIX resets its numbers at the edge of its session hours, so keep far from both.
string hours_from_now(int hours) {
  const std::time_t then = std::time(nullptr) + hours * 3600;
  char text[9];
  std::strftime(text, sizeof text, "%H:%M:%S", std::gmtime(&then));
  return text;
}

struct Fill {
  long shares;
  double price;
};

struct Order {
  string symbol, side, cl_ord_id, price = "0";
  long open = 0;
  std::map<string, Fill> fills;  // By ExecID.

  long filled() const {
    long shares = 0;
    for (const auto& fill : fills) shares += fill.second.shares;
    return shares;
  }

  double average_price() const {
    double paid = 0;
    for (const auto& fill : fills) paid += fill.second.shares * fill.second.price;
    return fills.empty() ? 0 : paid / filled();
  }
};

class Trader : public FIX::NullApplication {
 public:
  explicit Trader(string dictionary) : dictionary_(std::move(dictionary)) {}

  // The answer's fields, each after a comma.
  string obey(Table told) {
    const string type = told["type"];
    std::ostringstream answer;
    if (type == "connect") {
      is_psx_ = told["dialect"] == "psx";
      if (told["new_day"] == "true") start(told);
      session().logon();
      work_until_logged_on(true);
      if (!session().isLoggedOn()) answer << ",\"error\":\"no Logon came\"";
    } else if (type == "logout") {
      log_out();
    } else if (type == "enter" || type == "cancel" || type == "reduce" || type == "replace") {
      send(told);
    } else if (type == "state") {
      const Order& order = orders_.at(told["order"]);
      answer << ",\"open\":" << order.open << ",\"filled\":" << order.filled() << ",\"price\":\""
             << order.price << "\",\"average_price\":" << std::fixed << order.average_price();
    } else if (type == "position") {
      answer << ",\"position\":" << position(told["symbol"]);
    } else {
      answer << ",\"error\":\"unknown instruction\"";
    }
    return answer.str();
  }

  void work() {
    if (initiator_) initiator_->poll();
  }

  void log_out() {
    if (!initiator_) return;
    session().logout();
    work_until_logged_on(false);
  }

 private:
  void work_until_logged_on(bool wanted) {
    const auto deadline = std::chrono::steady_clock::now() + std::chrono::seconds(8);
    while (session().isLoggedOn() != wanted && std::chrono::steady_clock::now() < deadline) {
      work();
      poll(nullptr, 0, kPollMs);
    }
  }

  FIX::Session& session() { return *FIX::Session::lookupSession(id_); }

  void start(Table& told) {
    log_out();
    initiator_.reset();
    id_ = {told["protocol"] == "fix44" ? "FIX.4.4" : "FIX.4.2", told["login"], told["target_comp_id"]};
    password_ = told["password"];
    FIX::Dictionary defaults;
    for (const auto& setting : Table{{"ConnectionType", "initiator"},
                                     {"SocketConnectHost", told["host"]},
                                     {"SocketConnectPort", told["port"]},
                                     {"SocketNodelay", "Y"},
                                     {"ReconnectInterval", "1"},
                                     {"HeartBtInt", told["heartbeat_seconds"]},
                                     {"StartTime", hours_from_now(-6)},
                                     {"EndTime", hours_from_now(6)},
                                     {"UseDataDictionary", dictionary_.empty() ? "N" : "Y"},
                                     {"DataDictionary", dictionary_}}) {
      if (!setting.second.empty()) defaults.setString(setting.first, setting.second);
    }
    FIX::SessionSettings settings;
    settings.set(defaults);
    settings.set(id_, FIX::Dictionary());
    initiator_ = std::make_unique<FIX::SocketInitiator>(*this, store_, settings);
  }

  void send(Table& told) {
    const string type = told["type"], cl_ord_id = std::to_string(++last_id_);
    Order& order = orders_[told["order"]];
    by_id_[cl_ord_id] = &order;
    FIX::Message message;
    message.getHeader().setField(35, type == "enter" ? "D" : type == "cancel" ? "F" : "G");
    if (type == "enter") {
      order.symbol = told["symbol"];
      order.side = kSides.at(told["side"]);
      order.cl_ord_id = cl_ord_id;
    } else {
      message.setField(41, order.cl_ord_id);
    }
    message.setField(11, cl_ord_id);
    message.setField(55, order.symbol);
    message.setField(54, order.side);
    message.setField(38, told["shares"]);
    message.setField(FIX::TransactTime());
    if (type != "cancel") add_terms(message, told);
    session().send(message);
  }

  void add_terms(FIX::Message& message, Table& told) {
    const auto set = [&](int tag, const string& value) {
      if (!value.empty() && value != "0") message.setField(tag, value);
    };
    const string peg = lookup(kPegs, told["peg"]), sweep = lookup(kSweeps, told["sweep"]);
    message.setField(21, "1");
    message.setField(59, kTimes.at(told["time_in_force"]));
    set(40, !peg.empty() ? "P" : told["price"].empty() ? "1" : "2");
    set(44, told["price"]);
    set(18, peg + (peg.empty() || sweep.empty() ? "" : " ") + sweep);
    set(110, told["minimum"]);
    set(111, told["showing"]);
    set(114, told["side"].find("short") == 0 ? "N" : "");
    set(126, told["expire_time"]);
    set(211, told["offset"]);
    set(9140, told["peg"] == "midpoint-post-only" ? "W" : lookup(kDisplays, told["order_type"]));
    if (!told["discretion"].empty() && is_psx_) {  // Price is then the far end of the range.
      set(9392, told["price"]);
      set(44, told["discretion"]);
    } else if (!told["discretion"].empty()) {
      message.setField(388, "0");
      set(389, std::to_string(std::stod(told["discretion"]) - std::stod(told["price"])));
    }
    if (told["route"].empty() || id_.getBeginString() == "FIX.4.2") return set(76, told["route"]);
    FIX::Group party(453, 448);
    party.setField(448, told["route"]);
    party.setField(447, "C");
    party.setField(452, "1");
    message.addGroup(party);
  }

  long position(const string& symbol) const {
    long shares = 0;
    for (const auto& named : orders_) {
      const Order& order = named.second;
      if (order.symbol == symbol) shares += order.side == "1" ? order.filled() : -order.filled();
    }
    return shares;
  }

  void toAdmin(FIX::Message& message, const FIX::SessionID&) override {
    if (password_.empty() || message.getHeader().getField(35) != "A") return;
    if (id_.getBeginString() == "FIX.4.4") return message.setField(554, password_);
    message.setField(95, std::to_string(password_.size()));
    message.setField(96, password_);
  }

  void fromApp(const FIX::Message& report, const FIX::SessionID&) noexcept override {
    const auto get = [&](int tag) { return report.isSetField(tag) ? report.getField(tag) : ""; };
    if (report.getHeader().getField(35) != "8" || !by_id_.count(get(11))) return;
    Order& order = *by_id_[get(11)];
    const string exec_type = get(150);
    order.open = std::stol(get(151));
    if (!get(44).empty()) order.price = get(44);
    if (exec_type == "H" || get(20) == "1") {
      order.fills.erase(get(19));
    } else if (exec_type == "1" || exec_type == "2" || exec_type == "F") {
      order.fills[get(17)] = {std::stol(get(32)), std::stod(get(31))};
    } else if (exec_type == "5") {
      order.cl_ord_id = get(11);
    }
  }

  string dictionary_, password_;
  bool is_psx_ = false;
  FIX::SessionID id_;
  FIX::MemoryStoreFactory store_;
  std::unique_ptr<FIX::SocketInitiator> initiator_;
  std::map<string, Order> orders_;  // By the names in the instructions.
  std::map<string, Order*> by_id_;  // By every ClOrdID.
  long last_id_ = 0;
};

}  // namespace

int main(int argc, char** argv) try {
  Trader trader(argc > 1 ? argv[1] : "");
  string pending;
  for (;;) {
    trader.work();
    pollfd input{STDIN_FILENO, POLLIN, 0};
    if (poll(&input, 1, kPollMs) <= 0) continue;
    char buffer[4096];
    const ssize_t size = read(STDIN_FILENO, buffer, sizeof buffer);
    if (size <= 0) break;
    pending.append(buffer, size);
    for (size_t end; (end = pending.find('\n')) != string::npos; pending.erase(0, end + 1)) {
      Table told = parse(pending.substr(0, end));
      const string answer = trader.obey(told);
      std::cout << "{\"id\":" << told["id"] << answer << "}" << std::endl;
    }
  }
  trader.log_out();
  return 0;
} catch (const std::exception& error) {
  std::cerr << error.what() << '\n';
  return 1;
}
