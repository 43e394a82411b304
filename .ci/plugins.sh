# Sourced by .ci/run. The connector source is tested against a service written in Python.
if ! /usr/bin/python3 -c 'import cryptography' >/dev/null 2>&1; then
  apt-get update -qq &&
    DEBIAN_FRONTEND=noninteractive apt-get install -y -qq python3-cryptography ||
    echo 'Python for the connector tests could not be installed.' >&2
fi
