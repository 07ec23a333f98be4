#include "csv/names.h"

#include "text/report.h"

static const char PARTS_OF_TIME[] =
    "< year >|< yr >|< month >|< mo >|< day >|< dy >|< hour >|< minute >|< week >|< quarter >|"
    "< season >|< doy >|weekday|weekend|holiday|dayofweek|dayofyear|day of|week of|< dow >|< dst >|"
    "< jahr >|< monat >|< tag >|< date >|< time >|timestamp|< period >|settlement period|"
    "< interval >|interval length|duration|< index >|< table >|< record >|< unnamed";
static const char GRADES[] = "flag|flags|quality|status|source >|type >|< int >|tariff >|valid|"
                             "estimated >|error >|mode >|version >";

csv_time_name csv_read_time_name(feeder_span name)
{
    static const struct {
        const char *short_words, *words;
        double seconds;
    } units[] = {{"h hr hrs", "hour hours", 3600},
                 {"min mins", "minute minutes", 60},
                 {"s sec secs", "second seconds", 1},
                 {"ms", "milliseconds", 1e-3}};
    csv_time_name result = {0};
    bool says_more = false;
    bool says_t = false;
    for (size_t at = 0; at < name.length; at++) {
        feeder_span word = {name.start + at, 0};
        for (; at < name.length && feeder_is_letter(name.start[at]); at++) {
            word.length++;
        }
        const bool time = feeder_is_word(word, "time timestamp datetime date epoch unix unixtime "
                                               "utc ts yyyymmdd zeit zeitstempel datum");
        bool known = time || word.length == 0 || feeder_is_word(word, "t of day in elapsed ending");
        result.says_time |= time;
        says_t |= word.length == 1 && word.start[0] == 't';
        for (size_t u = 0; u < FEEDER_COUNT(units); u++) {
            const bool spelled = feeder_is_word(word, units[u].words);
            if (spelled || feeder_is_word(word, units[u].short_words)) {
                result.unit = units[u].seconds;
                result.spelled = spelled;
                known = true;
            }
        }
        says_more |= !known;
    }
    result.says_time |= says_t && !says_more;
    const bool numbered = name.length > 0 && feeder_is_digit(name.start[name.length - 1]);
    result.unit = says_more || (numbered && !result.says_time) ? 0 : result.unit;
    return result;
}

csv_unit csv_read_unit(feeder_span name)
{
    /* Those in brackets first: "10 kWh battery (W)" is power. A bare W may be a mere letter. */
    static const struct {
        const char *phrases;
        csv_unit unit;
    } units[] = {
        {"( kw )", {1, false}},
        {"( w )", {1e-3, false}},
        {"( mw )", {1e3, false}},
        {"kwh|k wh|kilowatt hour*", {1, true}},
        {"mwh|megawatt hour*", {1e3, true}},
        {"wh|watt hour*", {1e-3, true}},
        {"kw|k w >|kilowatt*", {1, false}},
        {"mw|megawatt*", {1e3, false}},
        {"watt|watts|< w >|( w|power w|load w|pv w|max w|avg w|tot w", {1e-3, false}},
    };
    const feeder_words words = feeder_split_words(name);
    const bool is_ratio = feeder_has_phrase(&words, "/ m|/ m\xC2\xB2|/ kw*|/ mw*");
    for (size_t u = 0; !is_ratio && u < FEEDER_COUNT(units); u++) {
        if (feeder_has_phrase(&words, units[u].phrases)) {
            return units[u].unit;
        }
    }
    return (csv_unit){0};
}

bool csv_names_identifier(feeder_span name)
{
    return feeder_says(name, "id >|identifier >|number >|no >|nr >|num >|# >|code >|serial >|sn >|"
                             "meterid|lclid|dataid|esiid|mprn|mpan|nmi|ean|cups|< pod >|< prm >|"
                             "postcode|zip >|< account >|seriennummer|z\xC3\xA4hlernummer");
}

bool csv_names_remark(feeder_span name)
{
    return csv_names_identifier(name) || feeder_says(name, GRADES) ||
           feeder_says(name, "< note*|< comment*|< remark*");
}

bool csv_names_label(feeder_span name)
{
    return csv_names_identifier(name) || feeder_says(name, PARTS_OF_TIME) ||
           feeder_says(name, GRADES);
}

bool csv_names_source(feeder_span name)
{
    return csv_names_identifier(name) ||
           feeder_says(name, "< meter >|< customer >|< site >|< device >|< sensor >|< channel >|"
                             "< entity >|< name >|< series >|< metric >|< variable >|< field >|"
                             "< measurement >|< parameter >|< tag >|< topic >|< item >|< bus >|"
                             "< node >|< inverter >|< house >|< household >|< building >|< phase >|"
                             "< station >|< location >|< register >|sensor name|device name|"
                             "meter name|friendly name|source key");
}
