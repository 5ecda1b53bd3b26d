FROM debian:13-slim AS builder
RUN apt-get update && apt-get install -y --no-install-recommends python3
COPY server.py /app/
# Start the server, ask for each page, keep what that used, and ask the result for the same pages.
RUN --mount=from=elfbundle,target=/elfbundle /elfbundle/bundle python3 /out \
      --dynamic-arg /app/server.py --expose 8000 --http-probe-cmd / --http-probe-cmd /missing --test

FROM scratch
COPY --from=builder /out /
EXPOSE 8000
ENTRYPOINT ["/usr/bin/python3", "/app/server.py"]
