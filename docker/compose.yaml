# The demo venue, published on the host's loopback only: docker compose -f docker/compose.yaml up
name: psxsim

services:
  venue:
    build:
      context: ..
      dockerfile: docker/Dockerfile
    environment:
      # The API and the feed need it. If it is not set, the venue makes one and prints it.
      - PSXSIM_TOKEN
    ports:
      - 127.0.0.1:15000:15000 # OUCH
      - 127.0.0.1:9878:9878 # FIX
      - 127.0.0.1:15100:15100 # ITCH
      - 127.0.0.1:15101:15101 # GLIMPSE
      - 127.0.0.1:15200:15200 # The feed
      - 127.0.0.1:8080:8080 # The control API
    volumes:
      - data:/data

volumes:
  data:
