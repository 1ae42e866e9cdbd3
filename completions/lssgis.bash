_lssgis() {
    local i cur prev opts cmd
    COMPREPLY=()
    if [[ "${BASH_VERSINFO[0]}" -ge 4 ]]; then
        cur="$2"
    else
        cur="${COMP_WORDS[COMP_CWORD]}"
    fi
    prev="$3"
    cmd=""
    opts=""

    for i in "${COMP_WORDS[@]:0:COMP_CWORD}"
    do
        case "${cmd},${i}" in
            ",$1")
                cmd="lssgis"
                ;;
            lssgis,buffer)
                cmd="lssgis__subcmd__buffer"
                ;;
            lssgis,completions)
                cmd="lssgis__subcmd__completions"
                ;;
            lssgis,convert)
                cmd="lssgis__subcmd__convert"
                ;;
            lssgis,generate)
                cmd="lssgis__subcmd__generate"
                ;;
            lssgis,help)
                cmd="lssgis__subcmd__help"
                ;;
            lssgis,index)
                cmd="lssgis__subcmd__index"
                ;;
            lssgis,info)
                cmd="lssgis__subcmd__info"
                ;;
            lssgis,join)
                cmd="lssgis__subcmd__join"
                ;;
            lssgis,nearest)
                cmd="lssgis__subcmd__nearest"
                ;;
            lssgis,plot)
                cmd="lssgis__subcmd__plot"
                ;;
            lssgis,range)
                cmd="lssgis__subcmd__range"
                ;;
            lssgis,store)
                cmd="lssgis__subcmd__store"
                ;;
            lssgis,watch)
                cmd="lssgis__subcmd__watch"
                ;;
            lssgis__subcmd__generate,help)
                cmd="lssgis__subcmd__generate__subcmd__help"
                ;;
            lssgis__subcmd__generate,regions)
                cmd="lssgis__subcmd__generate__subcmd__regions"
                ;;
            lssgis__subcmd__generate,tracks)
                cmd="lssgis__subcmd__generate__subcmd__tracks"
                ;;
            lssgis__subcmd__generate,workload)
                cmd="lssgis__subcmd__generate__subcmd__workload"
                ;;
            lssgis__subcmd__generate__subcmd__help,help)
                cmd="lssgis__subcmd__generate__subcmd__help__subcmd__help"
                ;;
            lssgis__subcmd__generate__subcmd__help,regions)
                cmd="lssgis__subcmd__generate__subcmd__help__subcmd__regions"
                ;;
            lssgis__subcmd__generate__subcmd__help,tracks)
                cmd="lssgis__subcmd__generate__subcmd__help__subcmd__tracks"
                ;;
            lssgis__subcmd__generate__subcmd__help,workload)
                cmd="lssgis__subcmd__generate__subcmd__help__subcmd__workload"
                ;;
            lssgis__subcmd__help,buffer)
                cmd="lssgis__subcmd__help__subcmd__buffer"
                ;;
            lssgis__subcmd__help,completions)
                cmd="lssgis__subcmd__help__subcmd__completions"
                ;;
            lssgis__subcmd__help,convert)
                cmd="lssgis__subcmd__help__subcmd__convert"
                ;;
            lssgis__subcmd__help,generate)
                cmd="lssgis__subcmd__help__subcmd__generate"
                ;;
            lssgis__subcmd__help,help)
                cmd="lssgis__subcmd__help__subcmd__help"
                ;;
            lssgis__subcmd__help,index)
                cmd="lssgis__subcmd__help__subcmd__index"
                ;;
            lssgis__subcmd__help,info)
                cmd="lssgis__subcmd__help__subcmd__info"
                ;;
            lssgis__subcmd__help,join)
                cmd="lssgis__subcmd__help__subcmd__join"
                ;;
            lssgis__subcmd__help,nearest)
                cmd="lssgis__subcmd__help__subcmd__nearest"
                ;;
            lssgis__subcmd__help,plot)
                cmd="lssgis__subcmd__help__subcmd__plot"
                ;;
            lssgis__subcmd__help,range)
                cmd="lssgis__subcmd__help__subcmd__range"
                ;;
            lssgis__subcmd__help,store)
                cmd="lssgis__subcmd__help__subcmd__store"
                ;;
            lssgis__subcmd__help,watch)
                cmd="lssgis__subcmd__help__subcmd__watch"
                ;;
            lssgis__subcmd__help__subcmd__generate,regions)
                cmd="lssgis__subcmd__help__subcmd__generate__subcmd__regions"
                ;;
            lssgis__subcmd__help__subcmd__generate,tracks)
                cmd="lssgis__subcmd__help__subcmd__generate__subcmd__tracks"
                ;;
            lssgis__subcmd__help__subcmd__generate,workload)
                cmd="lssgis__subcmd__help__subcmd__generate__subcmd__workload"
                ;;
            lssgis__subcmd__help__subcmd__store,apply)
                cmd="lssgis__subcmd__help__subcmd__store__subcmd__apply"
                ;;
            lssgis__subcmd__help__subcmd__store,info)
                cmd="lssgis__subcmd__help__subcmd__store__subcmd__info"
                ;;
            lssgis__subcmd__help__subcmd__store,load)
                cmd="lssgis__subcmd__help__subcmd__store__subcmd__load"
                ;;
            lssgis__subcmd__help__subcmd__store,near)
                cmd="lssgis__subcmd__help__subcmd__store__subcmd__near"
                ;;
            lssgis__subcmd__help__subcmd__store,nearest)
                cmd="lssgis__subcmd__help__subcmd__store__subcmd__nearest"
                ;;
            lssgis__subcmd__help__subcmd__store,range)
                cmd="lssgis__subcmd__help__subcmd__store__subcmd__range"
                ;;
            lssgis__subcmd__store,apply)
                cmd="lssgis__subcmd__store__subcmd__apply"
                ;;
            lssgis__subcmd__store,help)
                cmd="lssgis__subcmd__store__subcmd__help"
                ;;
            lssgis__subcmd__store,info)
                cmd="lssgis__subcmd__store__subcmd__info"
                ;;
            lssgis__subcmd__store,load)
                cmd="lssgis__subcmd__store__subcmd__load"
                ;;
            lssgis__subcmd__store,near)
                cmd="lssgis__subcmd__store__subcmd__near"
                ;;
            lssgis__subcmd__store,nearest)
                cmd="lssgis__subcmd__store__subcmd__nearest"
                ;;
            lssgis__subcmd__store,range)
                cmd="lssgis__subcmd__store__subcmd__range"
                ;;
            lssgis__subcmd__store__subcmd__help,apply)
                cmd="lssgis__subcmd__store__subcmd__help__subcmd__apply"
                ;;
            lssgis__subcmd__store__subcmd__help,help)
                cmd="lssgis__subcmd__store__subcmd__help__subcmd__help"
                ;;
            lssgis__subcmd__store__subcmd__help,info)
                cmd="lssgis__subcmd__store__subcmd__help__subcmd__info"
                ;;
            lssgis__subcmd__store__subcmd__help,load)
                cmd="lssgis__subcmd__store__subcmd__help__subcmd__load"
                ;;
            lssgis__subcmd__store__subcmd__help,near)
                cmd="lssgis__subcmd__store__subcmd__help__subcmd__near"
                ;;
            lssgis__subcmd__store__subcmd__help,nearest)
                cmd="lssgis__subcmd__store__subcmd__help__subcmd__nearest"
                ;;
            lssgis__subcmd__store__subcmd__help,range)
                cmd="lssgis__subcmd__store__subcmd__help__subcmd__range"
                ;;
            *)
                ;;
        esac
    done

    case "${cmd}" in
        lssgis)
            opts="-q -h -V --quiet --threads --help --version join buffer nearest range index info convert store watch generate plot completions help"
            if [[ ${cur} == -* || ${COMP_CWORD} -eq 1 ]] ; then
                COMPREPLY=( $(compgen -W "${opts}" -- "${cur}") )
                return 0
            fi
            case "${prev}" in
                --threads)
                    COMPREPLY=($(compgen -f "${cur}"))
                    return 0
                    ;;
                *)
                    COMPREPLY=()
                    ;;
            esac
            COMPREPLY=( $(compgen -W "${opts}" -- "${cur}") )
            return 0
            ;;
        lssgis__subcmd__buffer)
            opts="-d -o -q -h --distance --d --left-d --right-d --left-where --right-where --on --metric --boundary --stats --emit --with --left-id --right-id --left-fields --right-fields --geometry --format --out-crs --no-header --shard --output --crs --layer --encoding --geometry-column --x-column --y-column --wkt-column --decimal --text-fields --short-edges --raw-text --isif-closed --no-index --memory --left-crs --right-crs --left-layer --right-layer --left-geometry-column --right-geometry-column --filters --refine --quiet --threads --help"
            if [[ ${cur} == -* || ${COMP_CWORD} -eq 2 ]] ; then
                COMPREPLY=( $(compgen -W "${opts}" -- "${cur}") )
                return 0
            fi
            case "${prev}" in
                --d)
                    COMPREPLY=($(compgen -f "${cur}"))
                    return 0
                    ;;
                --distance)
                    COMPREPLY=($(compgen -f "${cur}"))
                    return 0
                    ;;
                -d)
                    COMPREPLY=($(compgen -f "${cur}"))
                    return 0
                    ;;
                --left-d)
                    COMPREPLY=($(compgen -f "${cur}"))
                    return 0
                    ;;
                --right-d)
                    COMPREPLY=($(compgen -f "${cur}"))
                    return 0
                    ;;
                --left-where)
                    COMPREPLY=($(compgen -f "${cur}"))
                    return 0
                    ;;
                --right-where)
                    COMPREPLY=($(compgen -f "${cur}"))
                    return 0
                    ;;
                --on)
                    COMPREPLY=($(compgen -f "${cur}"))
                    return 0
                    ;;
                --metric)
                    COMPREPLY=($(compgen -W "auto planar geodesic" -- "${cur}"))
                    return 0
                    ;;
                --emit)
                    COMPREPLY=($(compgen -W "pairs matched unmatched counts total zones" -- "${cur}"))
                    return 0
                    ;;
                --with)
                    COMPREPLY=($(compgen -W "distance points bearing overlap along ids" -- "${cur}"))
                    return 0
                    ;;
                --left-id)
                    COMPREPLY=($(compgen -f "${cur}"))
                    return 0
                    ;;
                --right-id)
                    COMPREPLY=($(compgen -f "${cur}"))
                    return 0
                    ;;
                --left-fields)
                    COMPREPLY=($(compgen -f "${cur}"))
                    return 0
                    ;;
                --right-fields)
                    COMPREPLY=($(compgen -f "${cur}"))
                    return 0
                    ;;
                --geometry)
                    COMPREPLY=($(compgen -W "link left right none" -- "${cur}"))
                    return 0
                    ;;
                --format)
                    COMPREPLY=($(compgen -W "csv tsv shapefile geojson geojsonl isif wkt geopackage flatgeobuf geoparquet arrow" -- "${cur}"))
                    return 0
                    ;;
                --out-crs)
                    COMPREPLY=($(compgen -f "${cur}"))
                    return 0
                    ;;
                --shard)
                    COMPREPLY=($(compgen -f "${cur}"))
                    return 0
                    ;;
                --output)
                    COMPREPLY=($(compgen -f "${cur}"))
                    return 0
                    ;;
                -o)
                    COMPREPLY=($(compgen -f "${cur}"))
                    return 0
                    ;;
                --crs)
                    COMPREPLY=($(compgen -f "${cur}"))
                    return 0
                    ;;
                --layer)
                    COMPREPLY=($(compgen -f "${cur}"))
                    return 0
                    ;;
                --encoding)
                    COMPREPLY=($(compgen -f "${cur}"))
                    return 0
                    ;;
                --geometry-column)
                    COMPREPLY=($(compgen -f "${cur}"))
                    return 0
                    ;;
                --x-column)
                    COMPREPLY=($(compgen -f "${cur}"))
                    return 0
                    ;;
                --y-column)
                    COMPREPLY=($(compgen -f "${cur}"))
                    return 0
                    ;;
                --wkt-column)
                    COMPREPLY=($(compgen -f "${cur}"))
                    return 0
                    ;;
                --decimal)
                    COMPREPLY=($(compgen -W "point comma" -- "${cur}"))
                    return 0
                    ;;
                --text-fields)
                    COMPREPLY=($(compgen -f "${cur}"))
                    return 0
                    ;;
                --isif-closed)
                    COMPREPLY=($(compgen -W "polygon line" -- "${cur}"))
                    return 0
                    ;;
                --memory)
                    COMPREPLY=($(compgen -f "${cur}"))
                    return 0
                    ;;
                --left-crs)
                    COMPREPLY=($(compgen -f "${cur}"))
                    return 0
                    ;;
                --right-crs)
                    COMPREPLY=($(compgen -f "${cur}"))
                    return 0
                    ;;
                --left-layer)
                    COMPREPLY=($(compgen -f "${cur}"))
                    return 0
                    ;;
                --right-layer)
                    COMPREPLY=($(compgen -f "${cur}"))
                    return 0
                    ;;
                --left-geometry-column)
                    COMPREPLY=($(compgen -f "${cur}"))
                    return 0
                    ;;
                --right-geometry-column)
                    COMPREPLY=($(compgen -f "${cur}"))
                    return 0
                    ;;
                --filters)
                    COMPREPLY=($(compgen -W "all box none" -- "${cur}"))
                    return 0
                    ;;
                --refine)
                    COMPREPLY=($(compgen -W "auto frontier brute" -- "${cur}"))
                    return 0
                    ;;
                --threads)
                    COMPREPLY=($(compgen -f "${cur}"))
                    return 0
                    ;;
                *)
                    COMPREPLY=()
                    ;;
            esac
            COMPREPLY=( $(compgen -W "${opts}" -- "${cur}") )
            return 0
            ;;
        lssgis__subcmd__completions)
            opts="-q -h --quiet --threads --help bash elvish fish powershell zsh"
            if [[ ${cur} == -* || ${COMP_CWORD} -eq 2 ]] ; then
                COMPREPLY=( $(compgen -W "${opts}" -- "${cur}") )
                return 0
            fi
            case "${prev}" in
                --threads)
                    COMPREPLY=($(compgen -f "${cur}"))
                    return 0
                    ;;
                *)
                    COMPREPLY=()
                    ;;
            esac
            COMPREPLY=( $(compgen -W "${opts}" -- "${cur}") )
            return 0
            ;;
        lssgis__subcmd__convert)
            opts="-o -q -h --output --where --fields --geometry --sort --format --out-crs --no-header --shard --crs --layer --encoding --geometry-column --x-column --y-column --wkt-column --decimal --text-fields --short-edges --raw-text --isif-closed --no-index --memory --quiet --threads --help"
            if [[ ${cur} == -* || ${COMP_CWORD} -eq 2 ]] ; then
                COMPREPLY=( $(compgen -W "${opts}" -- "${cur}") )
                return 0
            fi
            case "${prev}" in
                --output)
                    COMPREPLY=($(compgen -f "${cur}"))
                    return 0
                    ;;
                -o)
                    COMPREPLY=($(compgen -f "${cur}"))
                    return 0
                    ;;
                --where)
                    COMPREPLY=($(compgen -f "${cur}"))
                    return 0
                    ;;
                --fields)
                    COMPREPLY=($(compgen -f "${cur}"))
                    return 0
                    ;;
                --geometry)
                    COMPREPLY=($(compgen -W "left none" -- "${cur}"))
                    return 0
                    ;;
                --sort)
                    COMPREPLY=($(compgen -W "hilbert" -- "${cur}"))
                    return 0
                    ;;
                --format)
                    COMPREPLY=($(compgen -W "csv tsv shapefile geojson geojsonl isif wkt geopackage flatgeobuf geoparquet arrow" -- "${cur}"))
                    return 0
                    ;;
                --out-crs)
                    COMPREPLY=($(compgen -f "${cur}"))
                    return 0
                    ;;
                --shard)
                    COMPREPLY=($(compgen -f "${cur}"))
                    return 0
                    ;;
                --crs)
                    COMPREPLY=($(compgen -f "${cur}"))
                    return 0
                    ;;
                --layer)
                    COMPREPLY=($(compgen -f "${cur}"))
                    return 0
                    ;;
                --encoding)
                    COMPREPLY=($(compgen -f "${cur}"))
                    return 0
                    ;;
                --geometry-column)
                    COMPREPLY=($(compgen -f "${cur}"))
                    return 0
                    ;;
                --x-column)
                    COMPREPLY=($(compgen -f "${cur}"))
                    return 0
                    ;;
                --y-column)
                    COMPREPLY=($(compgen -f "${cur}"))
                    return 0
                    ;;
                --wkt-column)
                    COMPREPLY=($(compgen -f "${cur}"))
                    return 0
                    ;;
                --decimal)
                    COMPREPLY=($(compgen -W "point comma" -- "${cur}"))
                    return 0
                    ;;
                --text-fields)
                    COMPREPLY=($(compgen -f "${cur}"))
                    return 0
                    ;;
                --isif-closed)
                    COMPREPLY=($(compgen -W "polygon line" -- "${cur}"))
                    return 0
                    ;;
                --memory)
                    COMPREPLY=($(compgen -f "${cur}"))
                    return 0
                    ;;
                --threads)
                    COMPREPLY=($(compgen -f "${cur}"))
                    return 0
                    ;;
                *)
                    COMPREPLY=()
                    ;;
            esac
            COMPREPLY=( $(compgen -W "${opts}" -- "${cur}") )
            return 0
            ;;
        lssgis__subcmd__generate)
            opts="-q -h --quiet --threads --help regions workload tracks help"
            if [[ ${cur} == -* || ${COMP_CWORD} -eq 2 ]] ; then
                COMPREPLY=( $(compgen -W "${opts}" -- "${cur}") )
                return 0
            fi
            case "${prev}" in
                --threads)
                    COMPREPLY=($(compgen -f "${cur}"))
                    return 0
                    ;;
                *)
                    COMPREPLY=()
                    ;;
            esac
            COMPREPLY=( $(compgen -W "${opts}" -- "${cur}") )
            return 0
            ;;
        lssgis__subcmd__generate__subcmd__help)
            opts="regions workload tracks help"
            if [[ ${cur} == -* || ${COMP_CWORD} -eq 3 ]] ; then
                COMPREPLY=( $(compgen -W "${opts}" -- "${cur}") )
                return 0
            fi
            case "${prev}" in
                *)
                    COMPREPLY=()
                    ;;
            esac
            COMPREPLY=( $(compgen -W "${opts}" -- "${cur}") )
            return 0
            ;;
        lssgis__subcmd__generate__subcmd__help__subcmd__help)
            opts=""
            if [[ ${cur} == -* || ${COMP_CWORD} -eq 4 ]] ; then
                COMPREPLY=( $(compgen -W "${opts}" -- "${cur}") )
                return 0
            fi
            case "${prev}" in
                *)
                    COMPREPLY=()
                    ;;
            esac
            COMPREPLY=( $(compgen -W "${opts}" -- "${cur}") )
            return 0
            ;;
        lssgis__subcmd__generate__subcmd__help__subcmd__regions)
            opts=""
            if [[ ${cur} == -* || ${COMP_CWORD} -eq 4 ]] ; then
                COMPREPLY=( $(compgen -W "${opts}" -- "${cur}") )
                return 0
            fi
            case "${prev}" in
                *)
                    COMPREPLY=()
                    ;;
            esac
            COMPREPLY=( $(compgen -W "${opts}" -- "${cur}") )
            return 0
            ;;
        lssgis__subcmd__generate__subcmd__help__subcmd__tracks)
            opts=""
            if [[ ${cur} == -* || ${COMP_CWORD} -eq 4 ]] ; then
                COMPREPLY=( $(compgen -W "${opts}" -- "${cur}") )
                return 0
            fi
            case "${prev}" in
                *)
                    COMPREPLY=()
                    ;;
            esac
            COMPREPLY=( $(compgen -W "${opts}" -- "${cur}") )
            return 0
            ;;
        lssgis__subcmd__generate__subcmd__help__subcmd__workload)
            opts=""
            if [[ ${cur} == -* || ${COMP_CWORD} -eq 4 ]] ; then
                COMPREPLY=( $(compgen -W "${opts}" -- "${cur}") )
                return 0
            fi
            case "${prev}" in
                *)
                    COMPREPLY=()
                    ;;
            esac
            COMPREPLY=( $(compgen -W "${opts}" -- "${cur}") )
            return 0
            ;;
        lssgis__subcmd__generate__subcmd__regions)
            opts="-o -q -h --snapshots --objects --dimensions --seed --config --print-config --output --quiet --threads --help"
            if [[ ${cur} == -* || ${COMP_CWORD} -eq 3 ]] ; then
                COMPREPLY=( $(compgen -W "${opts}" -- "${cur}") )
                return 0
            fi
            case "${prev}" in
                --snapshots)
                    COMPREPLY=($(compgen -f "${cur}"))
                    return 0
                    ;;
                --objects)
                    COMPREPLY=($(compgen -f "${cur}"))
                    return 0
                    ;;
                --dimensions)
                    COMPREPLY=($(compgen -f "${cur}"))
                    return 0
                    ;;
                --seed)
                    COMPREPLY=($(compgen -f "${cur}"))
                    return 0
                    ;;
                --config)
                    COMPREPLY=($(compgen -f "${cur}"))
                    return 0
                    ;;
                --output)
                    COMPREPLY=($(compgen -f "${cur}"))
                    return 0
                    ;;
                -o)
                    COMPREPLY=($(compgen -f "${cur}"))
                    return 0
                    ;;
                --threads)
                    COMPREPLY=($(compgen -f "${cur}"))
                    return 0
                    ;;
                *)
                    COMPREPLY=()
                    ;;
            esac
            COMPREPLY=( $(compgen -W "${opts}" -- "${cur}") )
            return 0
            ;;
        lssgis__subcmd__generate__subcmd__tracks)
            opts="-o -q -h --until --objects --dimensions --seed --config --print-config --output --quiet --threads --help"
            if [[ ${cur} == -* || ${COMP_CWORD} -eq 3 ]] ; then
                COMPREPLY=( $(compgen -W "${opts}" -- "${cur}") )
                return 0
            fi
            case "${prev}" in
                --until)
                    COMPREPLY=($(compgen -f "${cur}"))
                    return 0
                    ;;
                --objects)
                    COMPREPLY=($(compgen -f "${cur}"))
                    return 0
                    ;;
                --dimensions)
                    COMPREPLY=($(compgen -f "${cur}"))
                    return 0
                    ;;
                --seed)
                    COMPREPLY=($(compgen -f "${cur}"))
                    return 0
                    ;;
                --config)
                    COMPREPLY=($(compgen -f "${cur}"))
                    return 0
                    ;;
                --output)
                    COMPREPLY=($(compgen -f "${cur}"))
                    return 0
                    ;;
                -o)
                    COMPREPLY=($(compgen -f "${cur}"))
                    return 0
                    ;;
                --threads)
                    COMPREPLY=($(compgen -f "${cur}"))
                    return 0
                    ;;
                *)
                    COMPREPLY=()
                    ;;
            esac
            COMPREPLY=( $(compgen -W "${opts}" -- "${cur}") )
            return 0
            ;;
        lssgis__subcmd__generate__subcmd__workload)
            opts="-o -q -h --loads --mix --objects --dimensions --seed --config --print-config --output --quiet --threads --help"
            if [[ ${cur} == -* || ${COMP_CWORD} -eq 3 ]] ; then
                COMPREPLY=( $(compgen -W "${opts}" -- "${cur}") )
                return 0
            fi
            case "${prev}" in
                --loads)
                    COMPREPLY=($(compgen -f "${cur}"))
                    return 0
                    ;;
                --mix)
                    COMPREPLY=($(compgen -f "${cur}"))
                    return 0
                    ;;
                --objects)
                    COMPREPLY=($(compgen -f "${cur}"))
                    return 0
                    ;;
                --dimensions)
                    COMPREPLY=($(compgen -f "${cur}"))
                    return 0
                    ;;
                --seed)
                    COMPREPLY=($(compgen -f "${cur}"))
                    return 0
                    ;;
                --config)
                    COMPREPLY=($(compgen -f "${cur}"))
                    return 0
                    ;;
                --output)
                    COMPREPLY=($(compgen -f "${cur}"))
                    return 0
                    ;;
                -o)
                    COMPREPLY=($(compgen -f "${cur}"))
                    return 0
                    ;;
                --threads)
                    COMPREPLY=($(compgen -f "${cur}"))
                    return 0
                    ;;
                *)
                    COMPREPLY=()
                    ;;
            esac
            COMPREPLY=( $(compgen -W "${opts}" -- "${cur}") )
            return 0
            ;;
        lssgis__subcmd__help)
            opts="join buffer nearest range index info convert store watch generate plot completions help"
            if [[ ${cur} == -* || ${COMP_CWORD} -eq 2 ]] ; then
                COMPREPLY=( $(compgen -W "${opts}" -- "${cur}") )
                return 0
            fi
            case "${prev}" in
                *)
                    COMPREPLY=()
                    ;;
            esac
            COMPREPLY=( $(compgen -W "${opts}" -- "${cur}") )
            return 0
            ;;
        lssgis__subcmd__help__subcmd__buffer)
            opts=""
            if [[ ${cur} == -* || ${COMP_CWORD} -eq 3 ]] ; then
                COMPREPLY=( $(compgen -W "${opts}" -- "${cur}") )
                return 0
            fi
            case "${prev}" in
                *)
                    COMPREPLY=()
                    ;;
            esac
            COMPREPLY=( $(compgen -W "${opts}" -- "${cur}") )
            return 0
            ;;
        lssgis__subcmd__help__subcmd__completions)
            opts=""
            if [[ ${cur} == -* || ${COMP_CWORD} -eq 3 ]] ; then
                COMPREPLY=( $(compgen -W "${opts}" -- "${cur}") )
                return 0
            fi
            case "${prev}" in
                *)
                    COMPREPLY=()
                    ;;
            esac
            COMPREPLY=( $(compgen -W "${opts}" -- "${cur}") )
            return 0
            ;;
        lssgis__subcmd__help__subcmd__convert)
            opts=""
            if [[ ${cur} == -* || ${COMP_CWORD} -eq 3 ]] ; then
                COMPREPLY=( $(compgen -W "${opts}" -- "${cur}") )
                return 0
            fi
            case "${prev}" in
                *)
                    COMPREPLY=()
                    ;;
            esac
            COMPREPLY=( $(compgen -W "${opts}" -- "${cur}") )
            return 0
            ;;
        lssgis__subcmd__help__subcmd__generate)
            opts="regions workload tracks"
            if [[ ${cur} == -* || ${COMP_CWORD} -eq 3 ]] ; then
                COMPREPLY=( $(compgen -W "${opts}" -- "${cur}") )
                return 0
            fi
            case "${prev}" in
                *)
                    COMPREPLY=()
                    ;;
            esac
            COMPREPLY=( $(compgen -W "${opts}" -- "${cur}") )
            return 0
            ;;
        lssgis__subcmd__help__subcmd__generate__subcmd__regions)
            opts=""
            if [[ ${cur} == -* || ${COMP_CWORD} -eq 4 ]] ; then
                COMPREPLY=( $(compgen -W "${opts}" -- "${cur}") )
                return 0
            fi
            case "${prev}" in
                *)
                    COMPREPLY=()
                    ;;
            esac
            COMPREPLY=( $(compgen -W "${opts}" -- "${cur}") )
            return 0
            ;;
        lssgis__subcmd__help__subcmd__generate__subcmd__tracks)
            opts=""
            if [[ ${cur} == -* || ${COMP_CWORD} -eq 4 ]] ; then
                COMPREPLY=( $(compgen -W "${opts}" -- "${cur}") )
                return 0
            fi
            case "${prev}" in
                *)
                    COMPREPLY=()
                    ;;
            esac
            COMPREPLY=( $(compgen -W "${opts}" -- "${cur}") )
            return 0
            ;;
        lssgis__subcmd__help__subcmd__generate__subcmd__workload)
            opts=""
            if [[ ${cur} == -* || ${COMP_CWORD} -eq 4 ]] ; then
                COMPREPLY=( $(compgen -W "${opts}" -- "${cur}") )
                return 0
            fi
            case "${prev}" in
                *)
                    COMPREPLY=()
                    ;;
            esac
            COMPREPLY=( $(compgen -W "${opts}" -- "${cur}") )
            return 0
            ;;
        lssgis__subcmd__help__subcmd__help)
            opts=""
            if [[ ${cur} == -* || ${COMP_CWORD} -eq 3 ]] ; then
                COMPREPLY=( $(compgen -W "${opts}" -- "${cur}") )
                return 0
            fi
            case "${prev}" in
                *)
                    COMPREPLY=()
                    ;;
            esac
            COMPREPLY=( $(compgen -W "${opts}" -- "${cur}") )
            return 0
            ;;
        lssgis__subcmd__help__subcmd__index)
            opts=""
            if [[ ${cur} == -* || ${COMP_CWORD} -eq 3 ]] ; then
                COMPREPLY=( $(compgen -W "${opts}" -- "${cur}") )
                return 0
            fi
            case "${prev}" in
                *)
                    COMPREPLY=()
                    ;;
            esac
            COMPREPLY=( $(compgen -W "${opts}" -- "${cur}") )
            return 0
            ;;
        lssgis__subcmd__help__subcmd__info)
            opts=""
            if [[ ${cur} == -* || ${COMP_CWORD} -eq 3 ]] ; then
                COMPREPLY=( $(compgen -W "${opts}" -- "${cur}") )
                return 0
            fi
            case "${prev}" in
                *)
                    COMPREPLY=()
                    ;;
            esac
            COMPREPLY=( $(compgen -W "${opts}" -- "${cur}") )
            return 0
            ;;
        lssgis__subcmd__help__subcmd__join)
            opts=""
            if [[ ${cur} == -* || ${COMP_CWORD} -eq 3 ]] ; then
                COMPREPLY=( $(compgen -W "${opts}" -- "${cur}") )
                return 0
            fi
            case "${prev}" in
                *)
                    COMPREPLY=()
                    ;;
            esac
            COMPREPLY=( $(compgen -W "${opts}" -- "${cur}") )
            return 0
            ;;
        lssgis__subcmd__help__subcmd__nearest)
            opts=""
            if [[ ${cur} == -* || ${COMP_CWORD} -eq 3 ]] ; then
                COMPREPLY=( $(compgen -W "${opts}" -- "${cur}") )
                return 0
            fi
            case "${prev}" in
                *)
                    COMPREPLY=()
                    ;;
            esac
            COMPREPLY=( $(compgen -W "${opts}" -- "${cur}") )
            return 0
            ;;
        lssgis__subcmd__help__subcmd__plot)
            opts=""
            if [[ ${cur} == -* || ${COMP_CWORD} -eq 3 ]] ; then
                COMPREPLY=( $(compgen -W "${opts}" -- "${cur}") )
                return 0
            fi
            case "${prev}" in
                *)
                    COMPREPLY=()
                    ;;
            esac
            COMPREPLY=( $(compgen -W "${opts}" -- "${cur}") )
            return 0
            ;;
        lssgis__subcmd__help__subcmd__range)
            opts=""
            if [[ ${cur} == -* || ${COMP_CWORD} -eq 3 ]] ; then
                COMPREPLY=( $(compgen -W "${opts}" -- "${cur}") )
                return 0
            fi
            case "${prev}" in
                *)
                    COMPREPLY=()
                    ;;
            esac
            COMPREPLY=( $(compgen -W "${opts}" -- "${cur}") )
            return 0
            ;;
        lssgis__subcmd__help__subcmd__store)
            opts="load apply range nearest near info"
            if [[ ${cur} == -* || ${COMP_CWORD} -eq 3 ]] ; then
                COMPREPLY=( $(compgen -W "${opts}" -- "${cur}") )
                return 0
            fi
            case "${prev}" in
                *)
                    COMPREPLY=()
                    ;;
            esac
            COMPREPLY=( $(compgen -W "${opts}" -- "${cur}") )
            return 0
            ;;
        lssgis__subcmd__help__subcmd__store__subcmd__apply)
            opts=""
            if [[ ${cur} == -* || ${COMP_CWORD} -eq 4 ]] ; then
                COMPREPLY=( $(compgen -W "${opts}" -- "${cur}") )
                return 0
            fi
            case "${prev}" in
                *)
                    COMPREPLY=()
                    ;;
            esac
            COMPREPLY=( $(compgen -W "${opts}" -- "${cur}") )
            return 0
            ;;
        lssgis__subcmd__help__subcmd__store__subcmd__info)
            opts=""
            if [[ ${cur} == -* || ${COMP_CWORD} -eq 4 ]] ; then
                COMPREPLY=( $(compgen -W "${opts}" -- "${cur}") )
                return 0
            fi
            case "${prev}" in
                *)
                    COMPREPLY=()
                    ;;
            esac
            COMPREPLY=( $(compgen -W "${opts}" -- "${cur}") )
            return 0
            ;;
        lssgis__subcmd__help__subcmd__store__subcmd__load)
            opts=""
            if [[ ${cur} == -* || ${COMP_CWORD} -eq 4 ]] ; then
                COMPREPLY=( $(compgen -W "${opts}" -- "${cur}") )
                return 0
            fi
            case "${prev}" in
                *)
                    COMPREPLY=()
                    ;;
            esac
            COMPREPLY=( $(compgen -W "${opts}" -- "${cur}") )
            return 0
            ;;
        lssgis__subcmd__help__subcmd__store__subcmd__near)
            opts=""
            if [[ ${cur} == -* || ${COMP_CWORD} -eq 4 ]] ; then
                COMPREPLY=( $(compgen -W "${opts}" -- "${cur}") )
                return 0
            fi
            case "${prev}" in
                *)
                    COMPREPLY=()
                    ;;
            esac
            COMPREPLY=( $(compgen -W "${opts}" -- "${cur}") )
            return 0
            ;;
        lssgis__subcmd__help__subcmd__store__subcmd__nearest)
            opts=""
            if [[ ${cur} == -* || ${COMP_CWORD} -eq 4 ]] ; then
                COMPREPLY=( $(compgen -W "${opts}" -- "${cur}") )
                return 0
            fi
            case "${prev}" in
                *)
                    COMPREPLY=()
                    ;;
            esac
            COMPREPLY=( $(compgen -W "${opts}" -- "${cur}") )
            return 0
            ;;
        lssgis__subcmd__help__subcmd__store__subcmd__range)
            opts=""
            if [[ ${cur} == -* || ${COMP_CWORD} -eq 4 ]] ; then
                COMPREPLY=( $(compgen -W "${opts}" -- "${cur}") )
                return 0
            fi
            case "${prev}" in
                *)
                    COMPREPLY=()
                    ;;
            esac
            COMPREPLY=( $(compgen -W "${opts}" -- "${cur}") )
            return 0
            ;;
        lssgis__subcmd__help__subcmd__watch)
            opts=""
            if [[ ${cur} == -* || ${COMP_CWORD} -eq 3 ]] ; then
                COMPREPLY=( $(compgen -W "${opts}" -- "${cur}") )
                return 0
            fi
            case "${prev}" in
                *)
                    COMPREPLY=()
                    ;;
            esac
            COMPREPLY=( $(compgen -W "${opts}" -- "${cur}") )
            return 0
            ;;
        lssgis__subcmd__index)
            opts="-q -h --kind --divisions --world --crs --layer --encoding --geometry-column --x-column --y-column --wkt-column --decimal --text-fields --short-edges --raw-text --isif-closed --no-index --memory --quiet --threads --help"
            if [[ ${cur} == -* || ${COMP_CWORD} -eq 2 ]] ; then
                COMPREPLY=( $(compgen -W "${opts}" -- "${cur}") )
                return 0
            fi
            case "${prev}" in
                --kind)
                    COMPREPLY=($(compgen -W "rtree lss grid" -- "${cur}"))
                    return 0
                    ;;
                --divisions)
                    COMPREPLY=($(compgen -f "${cur}"))
                    return 0
                    ;;
                --world)
                    COMPREPLY=($(compgen -f "${cur}"))
                    return 0
                    ;;
                --crs)
                    COMPREPLY=($(compgen -f "${cur}"))
                    return 0
                    ;;
                --layer)
                    COMPREPLY=($(compgen -f "${cur}"))
                    return 0
                    ;;
                --encoding)
                    COMPREPLY=($(compgen -f "${cur}"))
                    return 0
                    ;;
                --geometry-column)
                    COMPREPLY=($(compgen -f "${cur}"))
                    return 0
                    ;;
                --x-column)
                    COMPREPLY=($(compgen -f "${cur}"))
                    return 0
                    ;;
                --y-column)
                    COMPREPLY=($(compgen -f "${cur}"))
                    return 0
                    ;;
                --wkt-column)
                    COMPREPLY=($(compgen -f "${cur}"))
                    return 0
                    ;;
                --decimal)
                    COMPREPLY=($(compgen -W "point comma" -- "${cur}"))
                    return 0
                    ;;
                --text-fields)
                    COMPREPLY=($(compgen -f "${cur}"))
                    return 0
                    ;;
                --isif-closed)
                    COMPREPLY=($(compgen -W "polygon line" -- "${cur}"))
                    return 0
                    ;;
                --memory)
                    COMPREPLY=($(compgen -f "${cur}"))
                    return 0
                    ;;
                --threads)
                    COMPREPLY=($(compgen -f "${cur}"))
                    return 0
                    ;;
                *)
                    COMPREPLY=()
                    ;;
            esac
            COMPREPLY=( $(compgen -W "${opts}" -- "${cur}") )
            return 0
            ;;
        lssgis__subcmd__info)
            opts="-o -q -h --json --output --crs --layer --encoding --geometry-column --x-column --y-column --wkt-column --decimal --text-fields --short-edges --raw-text --isif-closed --no-index --memory --quiet --threads --help"
            if [[ ${cur} == -* || ${COMP_CWORD} -eq 2 ]] ; then
                COMPREPLY=( $(compgen -W "${opts}" -- "${cur}") )
                return 0
            fi
            case "${prev}" in
                --output)
                    COMPREPLY=($(compgen -f "${cur}"))
                    return 0
                    ;;
                -o)
                    COMPREPLY=($(compgen -f "${cur}"))
                    return 0
                    ;;
                --crs)
                    COMPREPLY=($(compgen -f "${cur}"))
                    return 0
                    ;;
                --layer)
                    COMPREPLY=($(compgen -f "${cur}"))
                    return 0
                    ;;
                --encoding)
                    COMPREPLY=($(compgen -f "${cur}"))
                    return 0
                    ;;
                --geometry-column)
                    COMPREPLY=($(compgen -f "${cur}"))
                    return 0
                    ;;
                --x-column)
                    COMPREPLY=($(compgen -f "${cur}"))
                    return 0
                    ;;
                --y-column)
                    COMPREPLY=($(compgen -f "${cur}"))
                    return 0
                    ;;
                --wkt-column)
                    COMPREPLY=($(compgen -f "${cur}"))
                    return 0
                    ;;
                --decimal)
                    COMPREPLY=($(compgen -W "point comma" -- "${cur}"))
                    return 0
                    ;;
                --text-fields)
                    COMPREPLY=($(compgen -f "${cur}"))
                    return 0
                    ;;
                --isif-closed)
                    COMPREPLY=($(compgen -W "polygon line" -- "${cur}"))
                    return 0
                    ;;
                --memory)
                    COMPREPLY=($(compgen -f "${cur}"))
                    return 0
                    ;;
                --threads)
                    COMPREPLY=($(compgen -f "${cur}"))
                    return 0
                    ;;
                *)
                    COMPREPLY=()
                    ;;
            esac
            COMPREPLY=( $(compgen -W "${opts}" -- "${cur}") )
            return 0
            ;;
        lssgis__subcmd__join)
            opts="-d -k -o -q -h --predicate --distance --d --left-d --right-d --nearest --k --max-d --ties --left-where --right-where --on --metric --boundary --stats --with --left-id --right-id --format --out-crs --no-header --shard --output --crs --layer --encoding --geometry-column --x-column --y-column --wkt-column --decimal --text-fields --short-edges --raw-text --isif-closed --no-index --memory --left-crs --right-crs --left-layer --right-layer --left-geometry-column --right-geometry-column --how --pick --summary --emit --left-fields --right-fields --geometry --quiet --threads --help"
            if [[ ${cur} == -* || ${COMP_CWORD} -eq 2 ]] ; then
                COMPREPLY=( $(compgen -W "${opts}" -- "${cur}") )
                return 0
            fi
            case "${prev}" in
                --predicate)
                    COMPREPLY=($(compgen -W "intersects within contains contains-properly covers covered-by touches crosses overlaps equals" -- "${cur}"))
                    return 0
                    ;;
                --d)
                    COMPREPLY=($(compgen -f "${cur}"))
                    return 0
                    ;;
                --distance)
                    COMPREPLY=($(compgen -f "${cur}"))
                    return 0
                    ;;
                -d)
                    COMPREPLY=($(compgen -f "${cur}"))
                    return 0
                    ;;
                --left-d)
                    COMPREPLY=($(compgen -f "${cur}"))
                    return 0
                    ;;
                --right-d)
                    COMPREPLY=($(compgen -f "${cur}"))
                    return 0
                    ;;
                --k)
                    COMPREPLY=($(compgen -f "${cur}"))
                    return 0
                    ;;
                -k)
                    COMPREPLY=($(compgen -f "${cur}"))
                    return 0
                    ;;
                --max-d)
                    COMPREPLY=($(compgen -f "${cur}"))
                    return 0
                    ;;
                --left-where)
                    COMPREPLY=($(compgen -f "${cur}"))
                    return 0
                    ;;
                --right-where)
                    COMPREPLY=($(compgen -f "${cur}"))
                    return 0
                    ;;
                --on)
                    COMPREPLY=($(compgen -f "${cur}"))
                    return 0
                    ;;
                --metric)
                    COMPREPLY=($(compgen -W "auto planar geodesic" -- "${cur}"))
                    return 0
                    ;;
                --with)
                    COMPREPLY=($(compgen -W "distance points bearing overlap along ids" -- "${cur}"))
                    return 0
                    ;;
                --left-id)
                    COMPREPLY=($(compgen -f "${cur}"))
                    return 0
                    ;;
                --right-id)
                    COMPREPLY=($(compgen -f "${cur}"))
                    return 0
                    ;;
                --format)
                    COMPREPLY=($(compgen -W "csv tsv shapefile geojson geojsonl isif wkt geopackage flatgeobuf geoparquet arrow" -- "${cur}"))
                    return 0
                    ;;
                --out-crs)
                    COMPREPLY=($(compgen -f "${cur}"))
                    return 0
                    ;;
                --shard)
                    COMPREPLY=($(compgen -f "${cur}"))
                    return 0
                    ;;
                --output)
                    COMPREPLY=($(compgen -f "${cur}"))
                    return 0
                    ;;
                -o)
                    COMPREPLY=($(compgen -f "${cur}"))
                    return 0
                    ;;
                --crs)
                    COMPREPLY=($(compgen -f "${cur}"))
                    return 0
                    ;;
                --layer)
                    COMPREPLY=($(compgen -f "${cur}"))
                    return 0
                    ;;
                --encoding)
                    COMPREPLY=($(compgen -f "${cur}"))
                    return 0
                    ;;
                --geometry-column)
                    COMPREPLY=($(compgen -f "${cur}"))
                    return 0
                    ;;
                --x-column)
                    COMPREPLY=($(compgen -f "${cur}"))
                    return 0
                    ;;
                --y-column)
                    COMPREPLY=($(compgen -f "${cur}"))
                    return 0
                    ;;
                --wkt-column)
                    COMPREPLY=($(compgen -f "${cur}"))
                    return 0
                    ;;
                --decimal)
                    COMPREPLY=($(compgen -W "point comma" -- "${cur}"))
                    return 0
                    ;;
                --text-fields)
                    COMPREPLY=($(compgen -f "${cur}"))
                    return 0
                    ;;
                --isif-closed)
                    COMPREPLY=($(compgen -W "polygon line" -- "${cur}"))
                    return 0
                    ;;
                --memory)
                    COMPREPLY=($(compgen -f "${cur}"))
                    return 0
                    ;;
                --left-crs)
                    COMPREPLY=($(compgen -f "${cur}"))
                    return 0
                    ;;
                --right-crs)
                    COMPREPLY=($(compgen -f "${cur}"))
                    return 0
                    ;;
                --left-layer)
                    COMPREPLY=($(compgen -f "${cur}"))
                    return 0
                    ;;
                --right-layer)
                    COMPREPLY=($(compgen -f "${cur}"))
                    return 0
                    ;;
                --left-geometry-column)
                    COMPREPLY=($(compgen -f "${cur}"))
                    return 0
                    ;;
                --right-geometry-column)
                    COMPREPLY=($(compgen -f "${cur}"))
                    return 0
                    ;;
                --how)
                    COMPREPLY=($(compgen -W "left inner semi anti" -- "${cur}"))
                    return 0
                    ;;
                --pick)
                    COMPREPLY=($(compgen -W "all first largest" -- "${cur}"))
                    return 0
                    ;;
                --summary)
                    COMPREPLY=($(compgen -f "${cur}"))
                    return 0
                    ;;
                --emit)
                    COMPREPLY=($(compgen -W "pairs matched unmatched counts total zones" -- "${cur}"))
                    return 0
                    ;;
                --left-fields)
                    COMPREPLY=($(compgen -f "${cur}"))
                    return 0
                    ;;
                --right-fields)
                    COMPREPLY=($(compgen -f "${cur}"))
                    return 0
                    ;;
                --geometry)
                    COMPREPLY=($(compgen -W "link left right none" -- "${cur}"))
                    return 0
                    ;;
                --threads)
                    COMPREPLY=($(compgen -f "${cur}"))
                    return 0
                    ;;
                *)
                    COMPREPLY=()
                    ;;
            esac
            COMPREPLY=( $(compgen -W "${opts}" -- "${cur}") )
            return 0
            ;;
        lssgis__subcmd__nearest)
            opts="-k -o -q -h --k --max-d --ties --left-where --right-where --on --metric --boundary --stats --emit --with --left-id --right-id --left-fields --right-fields --geometry --format --out-crs --no-header --shard --output --crs --layer --encoding --geometry-column --x-column --y-column --wkt-column --decimal --text-fields --short-edges --raw-text --isif-closed --no-index --memory --left-crs --right-crs --left-layer --right-layer --left-geometry-column --right-geometry-column --quiet --threads --help"
            if [[ ${cur} == -* || ${COMP_CWORD} -eq 2 ]] ; then
                COMPREPLY=( $(compgen -W "${opts}" -- "${cur}") )
                return 0
            fi
            case "${prev}" in
                --k)
                    COMPREPLY=($(compgen -f "${cur}"))
                    return 0
                    ;;
                -k)
                    COMPREPLY=($(compgen -f "${cur}"))
                    return 0
                    ;;
                --max-d)
                    COMPREPLY=($(compgen -f "${cur}"))
                    return 0
                    ;;
                --left-where)
                    COMPREPLY=($(compgen -f "${cur}"))
                    return 0
                    ;;
                --right-where)
                    COMPREPLY=($(compgen -f "${cur}"))
                    return 0
                    ;;
                --on)
                    COMPREPLY=($(compgen -f "${cur}"))
                    return 0
                    ;;
                --metric)
                    COMPREPLY=($(compgen -W "auto planar geodesic" -- "${cur}"))
                    return 0
                    ;;
                --emit)
                    COMPREPLY=($(compgen -W "pairs matched unmatched counts total zones" -- "${cur}"))
                    return 0
                    ;;
                --with)
                    COMPREPLY=($(compgen -W "distance points bearing overlap along ids" -- "${cur}"))
                    return 0
                    ;;
                --left-id)
                    COMPREPLY=($(compgen -f "${cur}"))
                    return 0
                    ;;
                --right-id)
                    COMPREPLY=($(compgen -f "${cur}"))
                    return 0
                    ;;
                --left-fields)
                    COMPREPLY=($(compgen -f "${cur}"))
                    return 0
                    ;;
                --right-fields)
                    COMPREPLY=($(compgen -f "${cur}"))
                    return 0
                    ;;
                --geometry)
                    COMPREPLY=($(compgen -W "link left right none" -- "${cur}"))
                    return 0
                    ;;
                --format)
                    COMPREPLY=($(compgen -W "csv tsv shapefile geojson geojsonl isif wkt geopackage flatgeobuf geoparquet arrow" -- "${cur}"))
                    return 0
                    ;;
                --out-crs)
                    COMPREPLY=($(compgen -f "${cur}"))
                    return 0
                    ;;
                --shard)
                    COMPREPLY=($(compgen -f "${cur}"))
                    return 0
                    ;;
                --output)
                    COMPREPLY=($(compgen -f "${cur}"))
                    return 0
                    ;;
                -o)
                    COMPREPLY=($(compgen -f "${cur}"))
                    return 0
                    ;;
                --crs)
                    COMPREPLY=($(compgen -f "${cur}"))
                    return 0
                    ;;
                --layer)
                    COMPREPLY=($(compgen -f "${cur}"))
                    return 0
                    ;;
                --encoding)
                    COMPREPLY=($(compgen -f "${cur}"))
                    return 0
                    ;;
                --geometry-column)
                    COMPREPLY=($(compgen -f "${cur}"))
                    return 0
                    ;;
                --x-column)
                    COMPREPLY=($(compgen -f "${cur}"))
                    return 0
                    ;;
                --y-column)
                    COMPREPLY=($(compgen -f "${cur}"))
                    return 0
                    ;;
                --wkt-column)
                    COMPREPLY=($(compgen -f "${cur}"))
                    return 0
                    ;;
                --decimal)
                    COMPREPLY=($(compgen -W "point comma" -- "${cur}"))
                    return 0
                    ;;
                --text-fields)
                    COMPREPLY=($(compgen -f "${cur}"))
                    return 0
                    ;;
                --isif-closed)
                    COMPREPLY=($(compgen -W "polygon line" -- "${cur}"))
                    return 0
                    ;;
                --memory)
                    COMPREPLY=($(compgen -f "${cur}"))
                    return 0
                    ;;
                --left-crs)
                    COMPREPLY=($(compgen -f "${cur}"))
                    return 0
                    ;;
                --right-crs)
                    COMPREPLY=($(compgen -f "${cur}"))
                    return 0
                    ;;
                --left-layer)
                    COMPREPLY=($(compgen -f "${cur}"))
                    return 0
                    ;;
                --right-layer)
                    COMPREPLY=($(compgen -f "${cur}"))
                    return 0
                    ;;
                --left-geometry-column)
                    COMPREPLY=($(compgen -f "${cur}"))
                    return 0
                    ;;
                --right-geometry-column)
                    COMPREPLY=($(compgen -f "${cur}"))
                    return 0
                    ;;
                --threads)
                    COMPREPLY=($(compgen -f "${cur}"))
                    return 0
                    ;;
                *)
                    COMPREPLY=()
                    ;;
            esac
            COMPREPLY=( $(compgen -W "${opts}" -- "${cur}") )
            return 0
            ;;
        lssgis__subcmd__plot)
            opts="-o -q -h --output --format --bbox --where --width --cells --color-by --title --max-gap --id-column --time-column --time-format --crs --layer --encoding --geometry-column --x-column --y-column --wkt-column --decimal --text-fields --short-edges --raw-text --isif-closed --no-index --memory --quiet --threads --help"
            if [[ ${cur} == -* || ${COMP_CWORD} -eq 2 ]] ; then
                COMPREPLY=( $(compgen -W "${opts}" -- "${cur}") )
                return 0
            fi
            case "${prev}" in
                --output)
                    COMPREPLY=($(compgen -f "${cur}"))
                    return 0
                    ;;
                -o)
                    COMPREPLY=($(compgen -f "${cur}"))
                    return 0
                    ;;
                --format)
                    COMPREPLY=($(compgen -W "png svg wrl" -- "${cur}"))
                    return 0
                    ;;
                --bbox)
                    COMPREPLY=($(compgen -f "${cur}"))
                    return 0
                    ;;
                --where)
                    COMPREPLY=($(compgen -f "${cur}"))
                    return 0
                    ;;
                --width)
                    COMPREPLY=($(compgen -f "${cur}"))
                    return 0
                    ;;
                --color-by)
                    COMPREPLY=($(compgen -f "${cur}"))
                    return 0
                    ;;
                --title)
                    COMPREPLY=($(compgen -f "${cur}"))
                    return 0
                    ;;
                --max-gap)
                    COMPREPLY=($(compgen -f "${cur}"))
                    return 0
                    ;;
                --id-column)
                    COMPREPLY=($(compgen -f "${cur}"))
                    return 0
                    ;;
                --time-column)
                    COMPREPLY=($(compgen -f "${cur}"))
                    return 0
                    ;;
                --time-format)
                    COMPREPLY=($(compgen -f "${cur}"))
                    return 0
                    ;;
                --crs)
                    COMPREPLY=($(compgen -f "${cur}"))
                    return 0
                    ;;
                --layer)
                    COMPREPLY=($(compgen -f "${cur}"))
                    return 0
                    ;;
                --encoding)
                    COMPREPLY=($(compgen -f "${cur}"))
                    return 0
                    ;;
                --geometry-column)
                    COMPREPLY=($(compgen -f "${cur}"))
                    return 0
                    ;;
                --x-column)
                    COMPREPLY=($(compgen -f "${cur}"))
                    return 0
                    ;;
                --y-column)
                    COMPREPLY=($(compgen -f "${cur}"))
                    return 0
                    ;;
                --wkt-column)
                    COMPREPLY=($(compgen -f "${cur}"))
                    return 0
                    ;;
                --decimal)
                    COMPREPLY=($(compgen -W "point comma" -- "${cur}"))
                    return 0
                    ;;
                --text-fields)
                    COMPREPLY=($(compgen -f "${cur}"))
                    return 0
                    ;;
                --isif-closed)
                    COMPREPLY=($(compgen -W "polygon line" -- "${cur}"))
                    return 0
                    ;;
                --memory)
                    COMPREPLY=($(compgen -f "${cur}"))
                    return 0
                    ;;
                --threads)
                    COMPREPLY=($(compgen -f "${cur}"))
                    return 0
                    ;;
                *)
                    COMPREPLY=()
                    ;;
            esac
            COMPREPLY=( $(compgen -W "${opts}" -- "${cur}") )
            return 0
            ;;
        lssgis__subcmd__range)
            opts="-o -q -h --bbox --windows --bbox-crs --where --boxes-only --id --fields --geometry --stats --output --format --out-crs --no-header --shard --crs --layer --encoding --geometry-column --x-column --y-column --wkt-column --decimal --text-fields --short-edges --raw-text --isif-closed --no-index --memory --quiet --threads --help"
            if [[ ${cur} == -* || ${COMP_CWORD} -eq 2 ]] ; then
                COMPREPLY=( $(compgen -W "${opts}" -- "${cur}") )
                return 0
            fi
            case "${prev}" in
                --bbox)
                    COMPREPLY=($(compgen -f "${cur}"))
                    return 0
                    ;;
                --windows)
                    COMPREPLY=($(compgen -f "${cur}"))
                    return 0
                    ;;
                --bbox-crs)
                    COMPREPLY=($(compgen -f "${cur}"))
                    return 0
                    ;;
                --where)
                    COMPREPLY=($(compgen -f "${cur}"))
                    return 0
                    ;;
                --id)
                    COMPREPLY=($(compgen -f "${cur}"))
                    return 0
                    ;;
                --fields)
                    COMPREPLY=($(compgen -f "${cur}"))
                    return 0
                    ;;
                --geometry)
                    COMPREPLY=($(compgen -W "left none" -- "${cur}"))
                    return 0
                    ;;
                --output)
                    COMPREPLY=($(compgen -f "${cur}"))
                    return 0
                    ;;
                -o)
                    COMPREPLY=($(compgen -f "${cur}"))
                    return 0
                    ;;
                --format)
                    COMPREPLY=($(compgen -W "csv tsv shapefile geojson geojsonl isif wkt geopackage flatgeobuf geoparquet arrow" -- "${cur}"))
                    return 0
                    ;;
                --out-crs)
                    COMPREPLY=($(compgen -f "${cur}"))
                    return 0
                    ;;
                --shard)
                    COMPREPLY=($(compgen -f "${cur}"))
                    return 0
                    ;;
                --crs)
                    COMPREPLY=($(compgen -f "${cur}"))
                    return 0
                    ;;
                --layer)
                    COMPREPLY=($(compgen -f "${cur}"))
                    return 0
                    ;;
                --encoding)
                    COMPREPLY=($(compgen -f "${cur}"))
                    return 0
                    ;;
                --geometry-column)
                    COMPREPLY=($(compgen -f "${cur}"))
                    return 0
                    ;;
                --x-column)
                    COMPREPLY=($(compgen -f "${cur}"))
                    return 0
                    ;;
                --y-column)
                    COMPREPLY=($(compgen -f "${cur}"))
                    return 0
                    ;;
                --wkt-column)
                    COMPREPLY=($(compgen -f "${cur}"))
                    return 0
                    ;;
                --decimal)
                    COMPREPLY=($(compgen -W "point comma" -- "${cur}"))
                    return 0
                    ;;
                --text-fields)
                    COMPREPLY=($(compgen -f "${cur}"))
                    return 0
                    ;;
                --isif-closed)
                    COMPREPLY=($(compgen -W "polygon line" -- "${cur}"))
                    return 0
                    ;;
                --memory)
                    COMPREPLY=($(compgen -f "${cur}"))
                    return 0
                    ;;
                --threads)
                    COMPREPLY=($(compgen -f "${cur}"))
                    return 0
                    ;;
                *)
                    COMPREPLY=()
                    ;;
            esac
            COMPREPLY=( $(compgen -W "${opts}" -- "${cur}") )
            return 0
            ;;
        lssgis__subcmd__store)
            opts="-q -h --quiet --threads --help load apply range nearest near info help"
            if [[ ${cur} == -* || ${COMP_CWORD} -eq 2 ]] ; then
                COMPREPLY=( $(compgen -W "${opts}" -- "${cur}") )
                return 0
            fi
            case "${prev}" in
                --threads)
                    COMPREPLY=($(compgen -f "${cur}"))
                    return 0
                    ;;
                *)
                    COMPREPLY=()
                    ;;
            esac
            COMPREPLY=( $(compgen -W "${opts}" -- "${cur}") )
            return 0
            ;;
        lssgis__subcmd__store__subcmd__apply)
            opts="-o -q -h --verify --divisions --world --output --quiet --threads --help"
            if [[ ${cur} == -* || ${COMP_CWORD} -eq 3 ]] ; then
                COMPREPLY=( $(compgen -W "${opts}" -- "${cur}") )
                return 0
            fi
            case "${prev}" in
                --divisions)
                    COMPREPLY=($(compgen -f "${cur}"))
                    return 0
                    ;;
                --world)
                    COMPREPLY=($(compgen -f "${cur}"))
                    return 0
                    ;;
                --output)
                    COMPREPLY=($(compgen -f "${cur}"))
                    return 0
                    ;;
                -o)
                    COMPREPLY=($(compgen -f "${cur}"))
                    return 0
                    ;;
                --threads)
                    COMPREPLY=($(compgen -f "${cur}"))
                    return 0
                    ;;
                *)
                    COMPREPLY=()
                    ;;
            esac
            COMPREPLY=( $(compgen -W "${opts}" -- "${cur}") )
            return 0
            ;;
        lssgis__subcmd__store__subcmd__help)
            opts="load apply range nearest near info help"
            if [[ ${cur} == -* || ${COMP_CWORD} -eq 3 ]] ; then
                COMPREPLY=( $(compgen -W "${opts}" -- "${cur}") )
                return 0
            fi
            case "${prev}" in
                *)
                    COMPREPLY=()
                    ;;
            esac
            COMPREPLY=( $(compgen -W "${opts}" -- "${cur}") )
            return 0
            ;;
        lssgis__subcmd__store__subcmd__help__subcmd__apply)
            opts=""
            if [[ ${cur} == -* || ${COMP_CWORD} -eq 4 ]] ; then
                COMPREPLY=( $(compgen -W "${opts}" -- "${cur}") )
                return 0
            fi
            case "${prev}" in
                *)
                    COMPREPLY=()
                    ;;
            esac
            COMPREPLY=( $(compgen -W "${opts}" -- "${cur}") )
            return 0
            ;;
        lssgis__subcmd__store__subcmd__help__subcmd__help)
            opts=""
            if [[ ${cur} == -* || ${COMP_CWORD} -eq 4 ]] ; then
                COMPREPLY=( $(compgen -W "${opts}" -- "${cur}") )
                return 0
            fi
            case "${prev}" in
                *)
                    COMPREPLY=()
                    ;;
            esac
            COMPREPLY=( $(compgen -W "${opts}" -- "${cur}") )
            return 0
            ;;
        lssgis__subcmd__store__subcmd__help__subcmd__info)
            opts=""
            if [[ ${cur} == -* || ${COMP_CWORD} -eq 4 ]] ; then
                COMPREPLY=( $(compgen -W "${opts}" -- "${cur}") )
                return 0
            fi
            case "${prev}" in
                *)
                    COMPREPLY=()
                    ;;
            esac
            COMPREPLY=( $(compgen -W "${opts}" -- "${cur}") )
            return 0
            ;;
        lssgis__subcmd__store__subcmd__help__subcmd__load)
            opts=""
            if [[ ${cur} == -* || ${COMP_CWORD} -eq 4 ]] ; then
                COMPREPLY=( $(compgen -W "${opts}" -- "${cur}") )
                return 0
            fi
            case "${prev}" in
                *)
                    COMPREPLY=()
                    ;;
            esac
            COMPREPLY=( $(compgen -W "${opts}" -- "${cur}") )
            return 0
            ;;
        lssgis__subcmd__store__subcmd__help__subcmd__near)
            opts=""
            if [[ ${cur} == -* || ${COMP_CWORD} -eq 4 ]] ; then
                COMPREPLY=( $(compgen -W "${opts}" -- "${cur}") )
                return 0
            fi
            case "${prev}" in
                *)
                    COMPREPLY=()
                    ;;
            esac
            COMPREPLY=( $(compgen -W "${opts}" -- "${cur}") )
            return 0
            ;;
        lssgis__subcmd__store__subcmd__help__subcmd__nearest)
            opts=""
            if [[ ${cur} == -* || ${COMP_CWORD} -eq 4 ]] ; then
                COMPREPLY=( $(compgen -W "${opts}" -- "${cur}") )
                return 0
            fi
            case "${prev}" in
                *)
                    COMPREPLY=()
                    ;;
            esac
            COMPREPLY=( $(compgen -W "${opts}" -- "${cur}") )
            return 0
            ;;
        lssgis__subcmd__store__subcmd__help__subcmd__range)
            opts=""
            if [[ ${cur} == -* || ${COMP_CWORD} -eq 4 ]] ; then
                COMPREPLY=( $(compgen -W "${opts}" -- "${cur}") )
                return 0
            fi
            case "${prev}" in
                *)
                    COMPREPLY=()
                    ;;
            esac
            COMPREPLY=( $(compgen -W "${opts}" -- "${cur}") )
            return 0
            ;;
        lssgis__subcmd__store__subcmd__info)
            opts="-o -q -h --json --output --quiet --threads --help"
            if [[ ${cur} == -* || ${COMP_CWORD} -eq 3 ]] ; then
                COMPREPLY=( $(compgen -W "${opts}" -- "${cur}") )
                return 0
            fi
            case "${prev}" in
                --output)
                    COMPREPLY=($(compgen -f "${cur}"))
                    return 0
                    ;;
                -o)
                    COMPREPLY=($(compgen -f "${cur}"))
                    return 0
                    ;;
                --threads)
                    COMPREPLY=($(compgen -f "${cur}"))
                    return 0
                    ;;
                *)
                    COMPREPLY=()
                    ;;
            esac
            COMPREPLY=( $(compgen -W "${opts}" -- "${cur}") )
            return 0
            ;;
        lssgis__subcmd__store__subcmd__load)
            opts="-q -h --radius --id-column --time-column --time-format --crs --layer --encoding --geometry-column --x-column --y-column --wkt-column --decimal --text-fields --short-edges --raw-text --isif-closed --no-index --memory --quiet --threads --help"
            if [[ ${cur} == -* || ${COMP_CWORD} -eq 3 ]] ; then
                COMPREPLY=( $(compgen -W "${opts}" -- "${cur}") )
                return 0
            fi
            case "${prev}" in
                --radius)
                    COMPREPLY=($(compgen -f "${cur}"))
                    return 0
                    ;;
                --id-column)
                    COMPREPLY=($(compgen -f "${cur}"))
                    return 0
                    ;;
                --time-column)
                    COMPREPLY=($(compgen -f "${cur}"))
                    return 0
                    ;;
                --time-format)
                    COMPREPLY=($(compgen -f "${cur}"))
                    return 0
                    ;;
                --crs)
                    COMPREPLY=($(compgen -f "${cur}"))
                    return 0
                    ;;
                --layer)
                    COMPREPLY=($(compgen -f "${cur}"))
                    return 0
                    ;;
                --encoding)
                    COMPREPLY=($(compgen -f "${cur}"))
                    return 0
                    ;;
                --geometry-column)
                    COMPREPLY=($(compgen -f "${cur}"))
                    return 0
                    ;;
                --x-column)
                    COMPREPLY=($(compgen -f "${cur}"))
                    return 0
                    ;;
                --y-column)
                    COMPREPLY=($(compgen -f "${cur}"))
                    return 0
                    ;;
                --wkt-column)
                    COMPREPLY=($(compgen -f "${cur}"))
                    return 0
                    ;;
                --decimal)
                    COMPREPLY=($(compgen -W "point comma" -- "${cur}"))
                    return 0
                    ;;
                --text-fields)
                    COMPREPLY=($(compgen -f "${cur}"))
                    return 0
                    ;;
                --isif-closed)
                    COMPREPLY=($(compgen -W "polygon line" -- "${cur}"))
                    return 0
                    ;;
                --memory)
                    COMPREPLY=($(compgen -f "${cur}"))
                    return 0
                    ;;
                --threads)
                    COMPREPLY=($(compgen -f "${cur}"))
                    return 0
                    ;;
                *)
                    COMPREPLY=()
                    ;;
            esac
            COMPREPLY=( $(compgen -W "${opts}" -- "${cur}") )
            return 0
            ;;
        lssgis__subcmd__store__subcmd__near)
            opts="-d -o -q -h --at --distance --d --no-header --raw-text --output --quiet --threads --help"
            if [[ ${cur} == -* || ${COMP_CWORD} -eq 3 ]] ; then
                COMPREPLY=( $(compgen -W "${opts}" -- "${cur}") )
                return 0
            fi
            case "${prev}" in
                --at)
                    COMPREPLY=($(compgen -f "${cur}"))
                    return 0
                    ;;
                --d)
                    COMPREPLY=($(compgen -f "${cur}"))
                    return 0
                    ;;
                --distance)
                    COMPREPLY=($(compgen -f "${cur}"))
                    return 0
                    ;;
                -d)
                    COMPREPLY=($(compgen -f "${cur}"))
                    return 0
                    ;;
                --output)
                    COMPREPLY=($(compgen -f "${cur}"))
                    return 0
                    ;;
                -o)
                    COMPREPLY=($(compgen -f "${cur}"))
                    return 0
                    ;;
                --threads)
                    COMPREPLY=($(compgen -f "${cur}"))
                    return 0
                    ;;
                *)
                    COMPREPLY=()
                    ;;
            esac
            COMPREPLY=( $(compgen -W "${opts}" -- "${cur}") )
            return 0
            ;;
        lssgis__subcmd__store__subcmd__nearest)
            opts="-k -o -q -h --at --k --no-header --raw-text --output --quiet --threads --help"
            if [[ ${cur} == -* || ${COMP_CWORD} -eq 3 ]] ; then
                COMPREPLY=( $(compgen -W "${opts}" -- "${cur}") )
                return 0
            fi
            case "${prev}" in
                --at)
                    COMPREPLY=($(compgen -f "${cur}"))
                    return 0
                    ;;
                --k)
                    COMPREPLY=($(compgen -f "${cur}"))
                    return 0
                    ;;
                -k)
                    COMPREPLY=($(compgen -f "${cur}"))
                    return 0
                    ;;
                --output)
                    COMPREPLY=($(compgen -f "${cur}"))
                    return 0
                    ;;
                -o)
                    COMPREPLY=($(compgen -f "${cur}"))
                    return 0
                    ;;
                --threads)
                    COMPREPLY=($(compgen -f "${cur}"))
                    return 0
                    ;;
                *)
                    COMPREPLY=()
                    ;;
            esac
            COMPREPLY=( $(compgen -W "${opts}" -- "${cur}") )
            return 0
            ;;
        lssgis__subcmd__store__subcmd__range)
            opts="-o -q -h --bbox --sql --no-header --raw-text --output --quiet --threads --help"
            if [[ ${cur} == -* || ${COMP_CWORD} -eq 3 ]] ; then
                COMPREPLY=( $(compgen -W "${opts}" -- "${cur}") )
                return 0
            fi
            case "${prev}" in
                --bbox)
                    COMPREPLY=($(compgen -f "${cur}"))
                    return 0
                    ;;
                --output)
                    COMPREPLY=($(compgen -f "${cur}"))
                    return 0
                    ;;
                -o)
                    COMPREPLY=($(compgen -f "${cur}"))
                    return 0
                    ;;
                --threads)
                    COMPREPLY=($(compgen -f "${cur}"))
                    return 0
                    ;;
                *)
                    COMPREPLY=()
                    ;;
            esac
            COMPREPLY=( $(compgen -W "${opts}" -- "${cur}") )
            return 0
            ;;
        lssgis__subcmd__watch)
            opts="-d -k -o -q -h --distance --d --k --until --max-gap --stats --fence --fence-id --fence-crs --fence-layer --emit --min-duration --output --format --no-header --id-column --time-column --time-format --speed-column --course-column --speed-unit --crs --layer --encoding --geometry-column --x-column --y-column --wkt-column --decimal --text-fields --short-edges --raw-text --isif-closed --no-index --memory --tolerance --interval --circle-factor --quiet --threads --help"
            if [[ ${cur} == -* || ${COMP_CWORD} -eq 2 ]] ; then
                COMPREPLY=( $(compgen -W "${opts}" -- "${cur}") )
                return 0
            fi
            case "${prev}" in
                --d)
                    COMPREPLY=($(compgen -f "${cur}"))
                    return 0
                    ;;
                --distance)
                    COMPREPLY=($(compgen -f "${cur}"))
                    return 0
                    ;;
                -d)
                    COMPREPLY=($(compgen -f "${cur}"))
                    return 0
                    ;;
                --k)
                    COMPREPLY=($(compgen -f "${cur}"))
                    return 0
                    ;;
                -k)
                    COMPREPLY=($(compgen -f "${cur}"))
                    return 0
                    ;;
                --until)
                    COMPREPLY=($(compgen -f "${cur}"))
                    return 0
                    ;;
                --max-gap)
                    COMPREPLY=($(compgen -f "${cur}"))
                    return 0
                    ;;
                --fence)
                    COMPREPLY=($(compgen -f "${cur}"))
                    return 0
                    ;;
                --fence-id)
                    COMPREPLY=($(compgen -f "${cur}"))
                    return 0
                    ;;
                --fence-crs)
                    COMPREPLY=($(compgen -f "${cur}"))
                    return 0
                    ;;
                --fence-layer)
                    COMPREPLY=($(compgen -f "${cur}"))
                    return 0
                    ;;
                --emit)
                    COMPREPLY=($(compgen -W "events episodes" -- "${cur}"))
                    return 0
                    ;;
                --min-duration)
                    COMPREPLY=($(compgen -f "${cur}"))
                    return 0
                    ;;
                --output)
                    COMPREPLY=($(compgen -f "${cur}"))
                    return 0
                    ;;
                -o)
                    COMPREPLY=($(compgen -f "${cur}"))
                    return 0
                    ;;
                --format)
                    COMPREPLY=($(compgen -W "csv tsv shapefile geojson geojsonl isif wkt geopackage flatgeobuf geoparquet arrow" -- "${cur}"))
                    return 0
                    ;;
                --id-column)
                    COMPREPLY=($(compgen -f "${cur}"))
                    return 0
                    ;;
                --time-column)
                    COMPREPLY=($(compgen -f "${cur}"))
                    return 0
                    ;;
                --time-format)
                    COMPREPLY=($(compgen -f "${cur}"))
                    return 0
                    ;;
                --speed-column)
                    COMPREPLY=($(compgen -f "${cur}"))
                    return 0
                    ;;
                --course-column)
                    COMPREPLY=($(compgen -f "${cur}"))
                    return 0
                    ;;
                --speed-unit)
                    COMPREPLY=($(compgen -W "m/s km/h kn" -- "${cur}"))
                    return 0
                    ;;
                --crs)
                    COMPREPLY=($(compgen -f "${cur}"))
                    return 0
                    ;;
                --layer)
                    COMPREPLY=($(compgen -f "${cur}"))
                    return 0
                    ;;
                --encoding)
                    COMPREPLY=($(compgen -f "${cur}"))
                    return 0
                    ;;
                --geometry-column)
                    COMPREPLY=($(compgen -f "${cur}"))
                    return 0
                    ;;
                --x-column)
                    COMPREPLY=($(compgen -f "${cur}"))
                    return 0
                    ;;
                --y-column)
                    COMPREPLY=($(compgen -f "${cur}"))
                    return 0
                    ;;
                --wkt-column)
                    COMPREPLY=($(compgen -f "${cur}"))
                    return 0
                    ;;
                --decimal)
                    COMPREPLY=($(compgen -W "point comma" -- "${cur}"))
                    return 0
                    ;;
                --text-fields)
                    COMPREPLY=($(compgen -f "${cur}"))
                    return 0
                    ;;
                --isif-closed)
                    COMPREPLY=($(compgen -W "polygon line" -- "${cur}"))
                    return 0
                    ;;
                --memory)
                    COMPREPLY=($(compgen -f "${cur}"))
                    return 0
                    ;;
                --tolerance)
                    COMPREPLY=($(compgen -f "${cur}"))
                    return 0
                    ;;
                --interval)
                    COMPREPLY=($(compgen -f "${cur}"))
                    return 0
                    ;;
                --circle-factor)
                    COMPREPLY=($(compgen -f "${cur}"))
                    return 0
                    ;;
                --threads)
                    COMPREPLY=($(compgen -f "${cur}"))
                    return 0
                    ;;
                *)
                    COMPREPLY=()
                    ;;
            esac
            COMPREPLY=( $(compgen -W "${opts}" -- "${cur}") )
            return 0
            ;;
    esac
}

if [[ "${BASH_VERSINFO[0]}" -eq 4 && "${BASH_VERSINFO[1]}" -ge 4 || "${BASH_VERSINFO[0]}" -gt 4 ]]; then
    complete -F _lssgis -o nosort -o bashdefault -o default lssgis
else
    complete -F _lssgis -o bashdefault -o default lssgis
fi
