import isochore.ApiClient;
import isochore.ApiException;
import isochore.api.CatalogueApi;
import isochore.api.PropertiesApi;
import isochore.model.EvaluateRequest;
import isochore.model.Output;
import isochore.model.Problem;
import isochore.model.SaturationRequest;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;

/** Calls the server at the URL given, through the generated client, and prints what it saw as JSON. */
public class Main {
    public static void main(String[] arguments) throws Exception {
        var client = new ApiClient();
        client.updateBaseUri(arguments[0]);
        var api = new PropertiesApi(client);
        var seen = new HashMap<String, Object>();

        var request = new EvaluateRequest().substance("CO2").T(Arrays.asList(280, 320, null)).P(5e6);
        var states = api.evaluate(request.outputs(List.of(Output.RHO)));
        seen.put("rho", states.getValues().get("rho"));
        seen.put("phase", states.getPhase());

        var boiling = api.saturation(new SaturationRequest().substance("water").P(101325));
        seen.put("boiling", boiling.getValues().get("T").get(0));

        var stored = new CatalogueApi(client).getModel("CO2", "reference").getCoefficients();
        var inline = api.evaluate(new EvaluateRequest().coefficients(stored).T(280).P(5e6));
        seen.put("inline", inline.getValues().get("rho").get(0));

        try {
            api.evaluate(request.substance("CO22"));
        } catch (ApiException error) {
            seen.put("problem", client.getObjectMapper().readValue(error.getResponseBody(), Problem.class).getDetail());
        }
        System.out.println(client.getObjectMapper().writeValueAsString(seen));
    }
}
