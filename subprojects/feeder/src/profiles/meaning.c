/* What a column is, by the words of its name. A name that says nothing is a profile. */
#include <math.h>

#include "csv/names.h"
#include "profiles/series.h"

static const char SITE[] =
    "latitude|longitude|< lat >|< lon >|< lng >|elevation|altitude|time zone|"
    "timezone|offset|capacity";

/* These stand even beside a unit of power. */
static const char NEVER_POWER[] =
    "rrp|efficiency|reliability|price|prices|cost|costs|preis|eur|usd|gbp|$|\xE2\x82\xAC|\xC2\xA3|"
    "react*|blind*|qload|< q >|"
    "var|varh|kvar*|mvar*|v ar|kv ar*|power factor|pf|cos|soc|state of charge|co 2|aprt|apparent|"
    "lag|lead energy|/ kwh )|/ mwh )|natural gas|gas consumption|gas usage|3 8 0|4 8 0";
static const char POWER[] = "power|load|pload|energy|demand|leistung|energie";
static const char NOT_POWER[] =
    "temp|temperatur*|tamb|tdry|tcell|t 2 m|dew|dewpoint|dry bulb|wet bulb|humid*|rh|rhum|pressure|"
    "wind speed|windspeed|wind dir*|wspd|wdir|ws 10 m|wd 10 m|< sp >|albedo|zenith|azimuth|angle|"
    "h sun|cloud|precip*|pwat|snow*|ozone|aod|< alpha >|< ssa >|asymmetry|illum*|lum|uncert*|uv|"
    "infrared|ir ( h|volt*|spannung|current >|current (|current l|freq*|( v )|( a )|( c )|( hz )|"
    "min v|max v|\xC2\xB0*|deg|degc|m / s|hpa|mbar|gas|m\xC2\xB3|therms";
static const char PART_OF_SUN[] = "dni|dhi|bni|bhi|etr|etrn|toa|beam|diffuse|direct normal|"
                                  "irradiance direct|reflected|clearsky|clear sky|clrsky|"
                                  "direct radiation|terrestrial|extraterrestrial|gb (|gd (|gr (";
static const char SUNLIGHT[] = "ghi|poa|gti|irrad*|radiation|insolation|g ( i )|g ( h )|w / m|"
                               "w / m\xC2\xB2|wh / m|wh / m\xC2\xB2|globalstrahlung|gs 10";
static const char CONSUMPTION[] =
    "consum*|usage|load|pload|demand|import*|delivered|house|from grid|"
    "verbrauch|stromverbrauch|hausverbrauch|1 8 0|1 29 0|bezug|netzbezug|verbruik|afname|gc >|cl >";
static const char EXPORT[] =
    "export*|returned|ret energy|received|to grid|feed out|einspeis*|"
    "netzeinspeis*|eingespeist|injectie|injection|teruglever*|2 8 0|2 29 0";
static const char GENERATION[] =
    "pv|solar|photovolt*|gen|generat*|produc*|yield|inverter|output|"
    "erzeug*|stromerzeug*|produktion|solarproduktion|ertrag|gesamtertrag|opwek*|gg >";
static const char COUNT[] =
    "cumul*|accumul*|counter|register|lifetime|today|daily|day yield|e day|"
    "eday|etoday|e total|etotal|total yield|z\xC3\xA4hler*|meterstand|gesamtertrag|tagesertrag";

typedef struct survey {
    bool is_whole, is_constant;
    double first;
} survey;

static survey survey_of(const feeder_profile *profile, size_t j)
{
    survey result = {true, true, NAN};
    for (size_t i = 0; i < profile->n_rows && (result.is_whole || result.is_constant); i++) {
        const double value = *feeder_cell(profile, i, j);
        if (!isnan(value)) {
            result.first = isnan(result.first) ? value : result.first;
            result.is_whole &= value == floor(value);
            result.is_constant &= value == result.first;
        }
    }
    return result;
}

/* A flat load is still a load, unless it is long and odd enough to be a meter's number. */
static bool is_label(const feeder_profile *profile, size_t j, const feeder_words *words)
{
    const feeder_span name = feeder_span_of(profile->columns[j].name);
    const survey values = survey_of(profile, j);
    if (values.is_constant && feeder_has_phrase(words, SITE)) {
        return true;
    }
    if (!values.is_whole || csv_read_unit(name).in_kw > 0) {
        return false;
    }
    const bool looks_like_one =
        values.first >= 1e12 ||
        (values.first >= 1e4 && fmod(values.first, values.first < 1e6 ? 100 : 1000) != 0);
    const bool is_unix_time =
        values.first >= 3e8 &&
        feeder_has_phrase(words, "< start >|< end >|< stop >|< from >|< to >");
    return csv_names_label(name) || is_unix_time ||
           (values.is_constant && profile->n_columns > 1 && profile->n_rows > 1 &&
            (csv_names_source(name) || (looks_like_one && !feeder_has_phrase(words, POWER))));
}

static feeder_meaning direction_of(const feeder_words *words)
{
    const bool consumes = feeder_has_phrase(words, CONSUMPTION);
    const bool exports = feeder_has_phrase(words, EXPORT);
    const bool generates = feeder_has_phrase(words, GENERATION);
    if (consumes && !exports) {
        return generates ? FEEDER_UNSAID : FEEDER_CONSUMPTION;
    }
    if (exports && feeder_has_phrase(words, "import*|delivered")) {
        return FEEDER_UNSAID;
    }
    return exports ? FEEDER_EXPORT : generates ? FEEDER_GENERATION : FEEDER_UNSAID;
}

static feeder_meaning meaning_of(const feeder_column *column, feeder_span unit)
{
    const feeder_words words = feeder_split_words(feeder_span_of(column->name));
    const feeder_words unit_words = feeder_split_words(unit);
    const bool has_unit = column->in_kw > 0;
    if (feeder_has_phrase(&words, NEVER_POWER) || feeder_has_phrase(&unit_words, NEVER_POWER) ||
        (!has_unit && !feeder_has_phrase(&words, POWER) &&
         (feeder_has_phrase(&words, NOT_POWER) || feeder_has_phrase(&unit_words, NOT_POWER) ||
          feeder_has_phrase(&unit_words, "< v >|< a >|< hz >")))) {
        return FEEDER_OTHER;
    }
    if (!has_unit && feeder_has_phrase(&words, PART_OF_SUN)) {
        return FEEDER_PART_OF_SUN;
    }
    if (!has_unit &&
        (feeder_has_phrase(&words, SUNLIGHT) || feeder_has_phrase(&unit_words, SUNLIGHT))) {
        return FEEDER_SUNLIGHT;
    }
    return direction_of(&words);
}

static bool either_says(feeder_span name, feeder_span unit, const char *phrases)
{
    return feeder_says(name, phrases) || feeder_says(unit, phrases);
}

void feeder_read_name(feeder_column *column, feeder_span unit)
{
    const feeder_span name = feeder_span_of(column->name);
    const csv_unit named =
        csv_read_unit(name).in_kw > 0 ? csv_read_unit(name) : csv_read_unit(unit);
    column->in_kw = named.in_kw;
    column->meaning = meaning_of(column, unit);
    const bool is_electric =
        column->meaning == FEEDER_UNSAID || column->meaning == FEEDER_CONSUMPTION ||
        column->meaning == FEEDER_EXPORT || column->meaning == FEEDER_GENERATION;
    column->says_energy = either_says(name, unit, "energy|energie");
    column->says_count = either_says(name, unit, COUNT);
    column->may_count = column->says_energy || either_says(name, unit, "total|yield|reading|meter");
    const bool says_power = either_says(name, unit, "power|leistung") && !column->says_energy;
    if (!is_electric || (named.in_kw > 0 ? !named.is_energy : says_power)) {
        column->readings = FEEDER_READINGS_POWER;
    } else if (named.is_energy) {
        column->readings = FEEDER_READINGS_ENERGY;
    }
}

void feeder_find_labels(feeder_profile *profile)
{
    for (size_t j = 0; j < profile->n_columns; j++) {
        feeder_column *column = &profile->columns[j];
        const feeder_words words = feeder_split_words(feeder_span_of(column->name));
        if (is_label(profile, j, &words)) {
            *column = (feeder_column){
                .name = column->name, .meaning = FEEDER_LABEL, .readings = FEEDER_READINGS_POWER};
        }
    }
}

static bool is_weather_gap(double value)
{
    return value == -999 || value == -999.9 || value == -999.99;
}

/* Weather services write -999 for no reading, but a net meter may really pass through it. */
void feeder_find_gaps(feeder_profile *profile)
{
    bool has_any = false;
    for (size_t k = 0; k < profile->n_rows * profile->n_columns; k++) {
        has_any |= is_weather_gap(profile->values[k]);
    }
    for (size_t j = 0; has_any && j < profile->n_columns; j++) {
        bool stands_apart = true;
        for (size_t i = 0; i < profile->n_rows; i++) {
            const double value = *feeder_cell(profile, i, j);
            stands_apart &= is_weather_gap(value) || !(value < -100);
        }
        for (size_t i = 0; stands_apart && i < profile->n_rows; i++) {
            double *value = feeder_cell(profile, i, j);
            *value = is_weather_gap(*value) ? NAN : *value;
        }
    }
}
