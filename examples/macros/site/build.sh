#!/bin/sh
# Builds the two pages into a folder: sh build.sh FOLDER
set -e
site=$(dirname "$0")
folder=${1:?name the folder to build the site in}
mkdir -p "$folder"
for page in index.html species.html; do
    combi macro --trim -I "$site/parts" "$site/$page" -o "$folder/$page"
done
