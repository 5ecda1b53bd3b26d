FROM debian:13-slim AS builder
RUN apt-get update && apt-get install -y --no-install-recommends python3
COPY server.py /app/
# Start the server, ask for each page, keep what that used, and ask the result for the same pages.
RUN --mount=from=elfbundle,target=/elfbundle /elfbundle/bundle python3 /out --user 65532 --init \
      --dynamic-arg /app/server.py --expose 8000 --http-probe-cmd / --http-probe-cmd /missing --test

FROM scratch
COPY --from=builder /out /
USER 65532:65532
EXPOSE 8000
# As process 1, Python would ignore `docker stop`. --init brought tini, which passes the signal on.
ENTRYPOINT ["/usr/bin/tini", "--", "/usr/bin/python3", "/app/server.py"]
