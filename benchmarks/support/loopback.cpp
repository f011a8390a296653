// Linked into the peer, whose acceptor would bind every interface. It also says which port it got.

#include <cstdio>
#include <dlfcn.h>
#include <netinet/in.h>
#include <sys/socket.h>

extern "C" int bind(int descriptor, const sockaddr *, socklen_t) noexcept {
  auto real = (int (*)(int, const sockaddr *, socklen_t))dlsym(RTLD_NEXT, "bind");
  sockaddr_in address = {};
  address.sin_family = AF_INET;
  address.sin_addr.s_addr = htonl(INADDR_LOOPBACK);
  socklen_t size = sizeof address;
  int result = real(descriptor, (sockaddr *)&address, size);
  listen(descriptor, SOMAXCONN);
  getsockname(descriptor, (sockaddr *)&address, &size);
  std::printf("%d\n", ntohs(address.sin_port));
  std::fflush(stdout);
  return result;
}
