#!/bin/sh
# Makes an authority, and a certificate from it for each role: make-certs.sh FOLDER [DAYS]
# Whoever holds any of these keys can run code on the cluster.
set -eu
folder=${1:?Usage: make-certs.sh FOLDER [DAYS]}
days=${2:-825}
if [ -e "$folder" ]; then
    echo "$folder exists already. Name a new folder." >&2
    exit 1
fi
umask 077
mkdir -p "$folder/authority"
cd "$folder"

certificate() {
    role=$1
    shift
    openssl req -x509 -days "$days" -subj "/CN=fleetrisk $role" -config /dev/null \
        -newkey ec -pkeyopt ec_paramgen_curve:prime256v1 -nodes \
        -keyout "$role/key.pem" -out "$role/cert.pem" -addext subjectKeyIdentifier=hash "$@"
}

certificate authority \
    -addext basicConstraints=critical,CA:TRUE -addext keyUsage=critical,keyCertSign
for name in scheduler worker client; do
    mkdir "$name"
    certificate "$name" -CA authority/cert.pem -CAkey authority/key.pem \
        -addext basicConstraints=critical,CA:FALSE -addext keyUsage=critical,digitalSignature \
        -addext extendedKeyUsage=serverAuth,clientAuth -addext authorityKeyIdentifier=keyid
    cp authority/cert.pem "$name/ca.pem"
done
echo "Give each machine only its own role's folder. Keep $folder/authority off the cluster."
