# Build from the project's root: docker build -f docker/Dockerfile -t psxsim .

FROM python:3.12-slim AS build
RUN apt-get update && apt-get install -y --no-install-recommends gcc libc6-dev
COPY . /source
RUN python -m venv /opt/psxsim \
    && PSXSIM_COMPILE=1 /opt/psxsim/bin/pip install --no-cache-dir /source

FROM python:3.12-slim
COPY --from=build /opt/psxsim /opt/psxsim
RUN useradd --uid 10001 psxsim && install -d -o psxsim /data
# Inside a container, loopback is out of everyone else's reach.
ENV PATH=/opt/psxsim/bin:$PATH PSXSIM_HOST=0.0.0.0
USER 10001
VOLUME /data
EXPOSE 15000 9878 15100 15101 15200 8080
HEALTHCHECK --interval=5s --start-period=60s \
    CMD ["python", "-c", "import urllib.request as r; r.urlopen('http://127.0.0.1:8080/healthz', timeout=3)"]
ENTRYPOINT ["psxsim"]
CMD ["serve", "--data", "/data"]
