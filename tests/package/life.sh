#!/usr/bin/env bash
# The life of an installation from the Debian package. `scripts/test-package` runs it as root, in a clean root.
exec >/life.log 2>&1
set -euo pipefail
trap 'echo "Failed in line $LINENO: $BASH_COMMAND"; journalctl --no-pager --unit "tarifa*" --lines 30' ERR
export DEBIAN_FRONTEND=noninteractive

apt_get() {
    apt-get -qq --no-install-recommends "$@" >/dev/null
}

site_knows_its_admin() {
    curl --silent --fail --retry 60 --retry-all-errors --retry-delay 1 http://127.0.0.1:8000/health >/dev/null
    curl --silent --fail --location --cookie /dev/null http://127.0.0.1:8000/login \
        --data email=admin@example.com --data password=Correct-h0rse >/tmp/dashboard
    grep -q 'Before you send real invoices' /tmp/dashboard
}

invoice_is_stored() {
    [[ $(tarifa sql --csv 'SELECT total FROM invoices') == $'total\n12.30' ]]
}

echo "Installing starts nothing, and closes the settings to other users"
apt_get install /first.deb
[[ $(systemctl is-active tarifa) == inactive ]]
[[ $(stat --format '%U %G %a' /etc/tarifa/tarifa.yaml) == 'root tarifa 640' ]]
[[ $(runuser -u nobody -- tarifa settings 2>&1) == *'Use sudo'* ]]
test -s /usr/share/man/man1/tarifa.1.gz -a -s /usr/share/bash-completion/completions/tarifa

echo "After init, the service gives a working site"
books=(EUR Europe/Lisbon 2026-01-01)
seller=('Example Cloud' 'Rua 1, Porto' PT billing@cloud.example none PT999999990 23 origin)
prices=(Porto '' '' '' '' '')
printf '%s\n' "${books[@]}" "${seller[@]}" "${prices[@]}" admin@example.com Correct-h0rse yes | tarifa init 2>/tmp/init
grep -q 'systemctl enable --now tarifa' /tmp/init
systemctl enable --quiet --now tarifa tarifa-backup.timer
site_knows_its_admin

echo "Commands run beside it, as root and as its own user"
tarifa client add ana@example.com --name Ana --country PT
runuser -u tarifa -- tarifa charge ana@example.com --amount 10 --description Work
invoice_is_stored
systemctl start tarifa-backup
gzip --test /var/lib/tarifa-backups/day-*.sql.gz

echo "An upgrade restarts the service, and keeps the data and the settings"
echo 'auto_close: on' >>/etc/tarifa/tarifa.yaml
old_process=$(systemctl show --value --property MainPID tarifa)
apt_get install /second.deb
site_knows_its_admin
[[ $(systemctl show --value --property MainPID tarifa) != "$old_process" ]]
grep -q '^auto_close: on' /etc/tarifa/tarifa.yaml
invoice_is_stored

echo "Removing stops the service, and even a purge keeps the data"
apt_get remove tarifa
[[ $(systemctl is-active tarifa) == inactive && ! -e /var/lib/tarifa/postgres/data/postmaster.pid ]]
apt_get purge tarifa
apt_get install /second.deb
systemctl start tarifa
site_knows_its_admin
invoice_is_stored
tarifa check >/dev/null
echo "The package passed"
