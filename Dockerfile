# Any Debian 12 image will do.
ARG BASE=debian:12-slim

FROM ${BASE} AS build
WORKDIR /source
COPY scripts/packages/build.txt .
RUN apt-get update \
 && xargs apt-get install -y --no-install-recommends dpkg-dev file <build.txt
COPY . .
RUN cmake -S . -B build -G Ninja -DCMAKE_UNITY_BUILD=ON \
 && ninja -C build -j "$(nproc)" package

FROM ${BASE}
COPY --from=build /source/build/cotail_*.deb /tmp/
RUN apt-get update \
 && apt-get install -y --no-install-recommends /tmp/cotail_*.deb \
 && apt-get clean \
 && rm -rf /var/lib/apt/lists/* /tmp/*.deb \
 && useradd --uid 10001 --user-group --no-create-home --home-dir /data cotail \
 && install -d -o cotail -g cotail /data

USER 10001:10001
# The store's default folder, cotail-data, is in the working directory.
WORKDIR /data
VOLUME /data
# Listening beyond loopback takes COTAIL_TOKEN_FILE or COTAIL_ALLOW_UNAUTHENTICATED=true.
ENV COTAIL_LISTEN=0.0.0.0:50051 COTAIL_METRICS_LISTEN=0.0.0.0:9464 COTAIL_LOG_FORMAT=json
EXPOSE 50051 9464
HEALTHCHECK --interval=10s --timeout=5s CMD ["cotail", "health"]
CMD ["cotail-server"]
