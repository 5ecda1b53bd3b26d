FROM debian:13-slim
# Debian's modules move to where pip would put them, so that only their own records tell of them.
RUN apt-get update && apt-get install -y --no-install-recommends python3 python3-flask \
 && site=$(python3 -c 'import site; print(site.getsitepackages()[0])') && mkdir -p "$site/unused-1.0.dist-info" \
 && mv /usr/lib/python3/dist-packages/* "$site" && touch "$site/unused.py" \
 && printf 'Metadata-Version: 2.1\nName: unused\nVersion: 1.0\n' >"$site/unused-1.0.dist-info/METADATA"
COPY app /app
WORKDIR /app
USER 1000
EXPOSE 8000
HEALTHCHECK --interval=1s --timeout=60s --retries=120 \
  CMD python3 -c "import urllib.request; urllib.request.urlopen('http://127.0.0.1:8000/health')"
CMD ["python3", "main.py"]
