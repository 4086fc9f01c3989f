# A shop and Keybridge on one MariaDB server, each with its own database and user. See docs/guides/docker.md.
name: keybridge

services:
  db:
    image: mariadb:11.8
    restart: unless-stopped
    environment:
      MARIADB_ROOT_PASSWORD: ${DB_ROOT_PASSWORD:?set it in .env}
      MARIADB_DATABASE: wordpress
      MARIADB_USER: wordpress
      MARIADB_PASSWORD: ${DB_WORDPRESS_PASSWORD:?set it in .env}
    volumes:
      - db:/var/lib/mysql
    healthcheck:
      test: [CMD, healthcheck.sh, --connect, --innodb_initialized]
      interval: 5s
      start_period: 60s
      retries: 12

  # Runs at every start, unlike the image's own init scripts, so it also serves a database server that has data.
  db-setup:
    image: mariadb:11.8
    entrypoint: [bash, /create-database.sh, --host=db, --user=root]
    environment:
      MYSQL_PWD: ${DB_ROOT_PASSWORD:?set it in .env}
      DB_KEYBRIDGE_PASSWORD: ${DB_KEYBRIDGE_PASSWORD:?set it in .env}
    volumes:
      - ./deploy/create-database.sh:/create-database.sh:ro
    depends_on:
      db: { condition: service_healthy }

  wordpress:
    image: wordpress:apache
    restart: unless-stopped
    environment:
      WORDPRESS_DB_HOST: db
      WORDPRESS_DB_NAME: wordpress
      WORDPRESS_DB_USER: wordpress
      WORDPRESS_DB_PASSWORD: ${DB_WORDPRESS_PASSWORD:?set it in .env}
    ports:
      - 127.0.0.1:8000:80
    volumes:
      - wordpress:/var/www/html
      - ./deploy/keybridge-delivery.php:/var/www/html/wp-content/mu-plugins/keybridge-delivery.php:ro
    depends_on:
      db: { condition: service_healthy }

  keybridge:
    build: .
    restart: unless-stopped
    stop_grace_period: 40s
    # Any other KEYBRIDGE_ setting in .env is passed on.
    env_file:
      - { path: .env, required: false }
    environment:
      KEYBRIDGE_ADDR: 0.0.0.0:8080
      KEYBRIDGE_DATA_DIR: /data
      KEYBRIDGE_DATABASE_URL: mysql://keybridge:${DB_KEYBRIDGE_PASSWORD:?set it in .env}@db:3306/keybridge
      KEYBRIDGE_SECRET: ${KEYBRIDGE_SECRET:?set it in .env}
      # The shop's passwords are in .env too, and Keybridge has no use for them.
      DB_ROOT_PASSWORD: ""
      DB_WORDPRESS_PASSWORD: ""
    ports:
      - 127.0.0.1:8080:8080
    volumes:
      - keybridge:/data
    depends_on:
      db-setup: { condition: service_completed_successfully }

volumes:
  db:
  wordpress:
  keybridge:
