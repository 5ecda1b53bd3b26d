FROM debian:13-slim
RUN apt-get update && apt-get install -y --no-install-recommends nginx-light gettext-base \
 && ln -sf /dev/stdout /var/log/nginx/access.log && ln -sf /dev/stderr /var/log/nginx/error.log \
 && rm /etc/nginx/sites-enabled/default
COPY default.conf /etc/nginx/conf.d/
COPY site /usr/share/nginx/html
COPY hooks /docker-entrypoint.d
COPY docker-entrypoint.sh /
EXPOSE 80
STOPSIGNAL SIGQUIT
ENTRYPOINT ["/docker-entrypoint.sh"]
CMD ["nginx", "-g", "daemon off;"]
