// A stock QuickFIX initiator, driven through stdin and stdout by tests/support/peers/quickfix.py.
//
// Usage: quickfix_initiator SETTINGS_FILE
//
// Records end in NUL in both directions. A record on stdin is a message to send, as FIX fields
// from 35 on; the end of stdin logs out. A record on stdout is a word, a space and a text.
// One thread does everything, so the records are in the order in which things happened.

#include <poll.h>
#include <unistd.h>

#include <chrono>
#include <iostream>
#include <memory>
#include <string>

#include <quickfix/Application.h>
#include <quickfix/FileLog.h>
#include <quickfix/FileStore.h>
#include <quickfix/Log.h>
#include <quickfix/MessageStore.h>
#include <quickfix/Session.h>
#include <quickfix/SessionSettings.h>
#include <quickfix/SocketInitiator.h>

namespace {

constexpr int kPollMs = 2;
constexpr std::chrono::seconds kLogoutTimeout{3};

void emit(const char* word, const std::string& text = "") {
  std::cout << word << ' ' << text << '\0' << std::flush;
}

class Reporter : public FIX::Application {
  void onCreate(const FIX::SessionID&) override {}
  void onLogon(const FIX::SessionID&) override { emit("logon"); }
  void onLogout(const FIX::SessionID&) override { emit("logout"); }
  void toAdmin(FIX::Message& message, const FIX::SessionID&) override {
    emit("toAdmin", message.toString());
  }
  void toApp(FIX::Message& message, const FIX::SessionID&) noexcept override {
    emit("toApp", message.toString());
  }
  void fromAdmin(const FIX::Message& message, const FIX::SessionID&) noexcept override {
    emit("fromAdmin", message.toString());
  }
  void fromApp(const FIX::Message& message, const FIX::SessionID&) noexcept override {
    emit("fromApp", message.toString());
  }
};

// Only the log shows a message that QuickFIX refuses, and says why.
class StdoutLog : public FIX::Log, public FIX::LogFactory {
  FIX::Log* create() override { return this; }
  FIX::Log* create(const FIX::SessionID&) override { return this; }
  void destroy(FIX::Log*) override {}
  void clear() override {}
  void backup() override {}
  void onIncoming(const std::string& text) override { emit("log", "in: " + text); }
  void onOutgoing(const std::string& text) override { emit("log", "out: " + text); }
  void onEvent(const std::string& text) override { emit("log", text); }
};

void send(FIX::Session& session, const std::string& fields) {
  // The dictionary only finds the repeating groups. What we send is not validated.
  const auto& version = session.getSessionID().getBeginString();
  const auto& dictionary = session.getDataDictionaryProvider().getSessionDataDictionary(version);
  // A group needs a field behind it to end it. The CheckSum is computed again on sending.
  FIX::Message message(fields + "10=000\001", dictionary, false);
  session.send(message);
}

void send_until_stdin_ends(FIX::Initiator& initiator, FIX::Session& session) {
  std::string pending;
  for (;;) {
    initiator.poll();
    pollfd input{STDIN_FILENO, POLLIN, 0};
    if (poll(&input, 1, kPollMs) <= 0) continue;
    char buffer[4096];
    const ssize_t size = read(STDIN_FILENO, buffer, sizeof buffer);
    if (size <= 0) return;
    pending.append(buffer, size);
    for (size_t end; (end = pending.find('\0')) != std::string::npos; pending.erase(0, end + 1)) {
      send(session, pending.substr(0, end));
    }
  }
}

void log_out(FIX::Initiator& initiator, FIX::Session& session) {
  session.logout();
  const auto deadline = std::chrono::steady_clock::now() + kLogoutTimeout;
  while (session.isLoggedOn() && std::chrono::steady_clock::now() < deadline) {
    initiator.poll();
    poll(nullptr, 0, kPollMs);
  }
}

}  // namespace

int main(int argc, char** argv) try {
  if (argc != 2) {
    std::cerr << "usage: quickfix_initiator SETTINGS_FILE\n";
    return 2;
  }
  const FIX::SessionSettings settings{std::string(argv[1])};
  const FIX::SessionID id = *settings.getSessions().begin();
  std::unique_ptr<FIX::MessageStoreFactory> store;
  if (settings.get(id).has(FIX::FILE_STORE_PATH)) {
    store = std::make_unique<FIX::FileStoreFactory>(settings);
  } else {
    store = std::make_unique<FIX::MemoryStoreFactory>();
  }
  Reporter reporter;
  StdoutLog log;
  FIX::FileLogFactory files(settings);
  FIX::LogFactory* logs = &log;
  if (settings.get().has("FileLogPath")) logs = &files;
  FIX::SocketInitiator initiator(reporter, *store, settings, *logs);
  FIX::Session& session = *FIX::Session::lookupSession(id);

  send_until_stdin_ends(initiator, session);
  log_out(initiator, session);
  return 0;
} catch (const std::exception& error) {
  std::cerr << error.what() << '\n';
  return 1;
}
