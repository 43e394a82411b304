# Sourced by .ci/run. Starts PostgreSQL and MariaDB if they are down, and points the SQL tests at them.
if ! { command -v pg_ctlcluster && test -x /usr/sbin/mariadbd; } >/dev/null 2>&1; then
  apt-get update -qq && DEBIAN_FRONTEND=noninteractive apt-get install -y -qq postgresql mariadb-server ||
    echo 'The database servers could not be installed.' >&2
fi
postgres_is_up() { pg_isready -q -h 127.0.0.1; }
mariadb_is_up() { mariadb-admin --silent -h 127.0.0.1 ping >/dev/null 2>&1; }
postgres_is_up || pg_ctlcluster --skip-systemctl-redirect "$(ls /etc/postgresql | tail -n 1)" main start || true
mariadb_is_up || start-stop-daemon --start --oknodo --background --exec /usr/sbin/mariadbd || true
for _ in $(seq 60); do
  if postgres_is_up && mariadb_is_up; then break; fi
  sleep 1
done
export TEST_POSTGRES_URL="${TEST_POSTGRES_URL:-postgres://postgres@127.0.0.1:5432/postgres}"
export TEST_MYSQL_URL="${TEST_MYSQL_URL:-mysql://root@127.0.0.1:3306/mysql}"
